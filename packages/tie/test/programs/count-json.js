// Saves a JSON file a number of times, and prints the count after each save.
import { writeSync } from 'node:fs'
import { batch, tie, untie } from '@x/tie'
import { JsonFileSource } from '@x/tie/file'

const [path, times] = process.argv.slice(2)
const tied = tie({ n: 0 }, new JsonFileSource(path), { merge: true })
for (let i = 0; i < Number(times); i++) {
  batch(tied, () => {
    tied.n++
    tied.filler = `${tied.n}`.padEnd(200_000)
  })
  writeSync(1, `${tied.n}\n`)
}
untie(tied)
