// Ties a file as an ordinary user, since permissions do not bind root.
import { tie } from '@x/tie'
import { FileSource } from '@x/tie/file'

if (process.getuid?.() === 0) process.setuid(65534)
try {
  tie({}, new FileSource(process.argv[2])).b = 2
} catch (error) {
  console.log(error.code, error.message)
}
