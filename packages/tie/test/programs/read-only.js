// Prints a file's content as an ordinary user, since permissions do not bind root.
import { tie } from '@x/tie'
import * as sources from '@x/tie/file'

const [name, path] = process.argv.slice(2)
const Source = Reflect.get(sources, name)
if (process.getuid?.() === 0) process.setuid(65534)
console.log(JSON.stringify(tie({}, new Source(path, { readOnly: true }), { shared: true })))
