// Writes until it is killed, and prints the number of each batch that has returned. The values are
// large, so that much of the time goes to compaction.
import { writeSync } from 'node:fs'
import { batch, tie } from '@x/tie'
import { FileSource } from '@x/tie/file'

// The last run may have been killed in the middle of a line.
const onError = (error) => error.message.includes('unfinished line') || console.error(error)
const tied = tie({ n: 0 }, new FileSource(process.argv[2]), { merge: true, onError })
for (;;) {
  batch(tied, () => {
    delete tied[`only${tied.n}`]
    tied.n++
    tied[`only${tied.n}`] = true
    tied[`slot${tied.n % 8}`] = { n: tied.n, filler: 'é'.repeat(30_000) }
  })
  writeSync(1, `${tied.n}\n`)
}
