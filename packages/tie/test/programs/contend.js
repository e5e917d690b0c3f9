// When its input ends, adds 1 to `n` several times, each under a new tie. Two holders at once would
// lose a count, or meet at the marker file.
import { readFileSync, rmSync, writeFileSync } from 'node:fs'
import { setTimeout } from 'node:timers/promises'
import { tie, untie } from '@x/tie'
import { FileSource } from '@x/tie/file'

const [path, times] = process.argv.slice(2)
console.log('ready')
readFileSync(0)
for (let done = 0; done < Number(times); await setTimeout(1)) {
  let tied
  try {
    tied = tie({ n: 0 }, new FileSource(path), { merge: true })
  } catch (error) {
    if (error.code === 'BUSY') continue
    throw error
  }
  writeFileSync(`${path}.marker`, '', { flag: 'wx' })
  await setTimeout(2)
  tied.n++
  rmSync(`${path}.marker`)
  untie(tied)
  done++
}
