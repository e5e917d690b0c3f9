// Writes enough to compact a journal many times, then flushes and unties.
import { flush, tie, untie } from '@x/tie'
import { FileSource } from '@x/tie/file'

const tied = tie({}, new FileSource(process.argv[2]))
for (let i = 1; i <= 1000; i++) tied.big = `${i}`.padStart(2000)
await flush(tied)
tied.done = true
untie(tied)
