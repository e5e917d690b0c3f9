// Pushes through a shared tie and never unties. With `listens`, it then waits for a message of its own.
import { parentPort, workerData } from 'node:worker_threads'
import { PortSource, tie } from '../../dist/index.js'

const tied = await tie({}, new PortSource(parentPort), { shared: true })
tied.list.push('first')
if (workerData.listens) {
  parentPort.on('message', (message) => message === 'more' && tied.list.push('second'))
  process.once('beforeExit', () => parentPort.postMessage('idle'))
}
