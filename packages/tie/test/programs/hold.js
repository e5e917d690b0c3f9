// Ties a file and counts the run. With `stay` it keeps the lock; either way it never unties.
import { parentPort } from 'node:worker_threads'
import { tie } from '@x/tie'
import { FileSource } from '@x/tie/file'

const [path, stay] = process.argv.slice(2)
const say = (text) => (parentPort ? parentPort.postMessage(text) : console.log(text))
try {
  const tied = tie({ runs: 0, exits: 0 }, new FileSource(path), { merge: true })
  tied.runs++
  if (stay === 'count-exit') process.on('exit', () => tied.exits++)
  say('tied')
  if (stay === 'stay') setInterval(() => {}, 1000)
} catch (error) {
  say(error.code)
}
