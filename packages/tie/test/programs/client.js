// A client in a worker thread. It runs the commands that it is sent, and answers each.
import { parentPort, workerData } from 'node:worker_threads'
import { flush, PortSource, snapshot, tie, untie } from '@x/tie'

let tied
const commands = {
  async join(defaults) {
    tied = await tie(defaults, new PortSource(workerData ?? parentPort), { merge: true })
  },
  async race(name) {
    for (let i = 0; i < 300; i++) {
      tied.shared = `${name} ${i}`
      tied[name] = i
      if (i % 7 === 0) delete tied.shared
      if (i % 3 === 0) await new Promise((resolve) => setImmediate(resolve))
    }
    await flush(tied)
  },
  async set(entries) {
    await flush(Object.assign(tied, entries))
  },
  flush: () => flush(tied),
  async finish() {
    tied.last = true
    await untie(tied)
    parentPort.off('message', obey)
  },
}

async function obey({ command, argument }) {
  if (!command) return
  try {
    await commands[command](argument)
    parentPort.postMessage({ answer: snapshot(tied) })
  } catch (error) {
    parentPort.postMessage({ answer: error.code })
  }
}
parentPort.on('message', obey)
