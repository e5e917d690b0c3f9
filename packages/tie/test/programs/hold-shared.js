// Writes to a shared file and never unties. With `block`, it then keeps the write lock for ever.
import { writeSync } from 'node:fs'
import { tie, transaction } from '@x/tie'
import * as sources from '@x/tie/file'

const [name, path, then] = process.argv.slice(2)
const Source = Reflect.get(sources, name)
const tied = tie({}, new Source(path), { shared: true })
tied.before = 1
if (then === 'write-at-exit') process.on('exit', () => (tied.atExit = 1))
if (then === 'block') {
  transaction(tied, () => {
    tied.unsaved = 1
    writeSync(1, 'locked\n')
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)
  })
}
