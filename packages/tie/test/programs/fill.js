// Runs under a limit on file size: writes until one fails, then writes something small.
import { tie } from '@x/tie'
import { FileSource } from '@x/tie/file'

const tied = tie({ list: [] }, new FileSource(process.argv[2]), { merge: true })
try {
  for (let i = 0; ; i++) tied[`k${i}`] = 'x'.repeat(3000)
} catch (error) {
  tied.list.push('after')
  console.log(JSON.stringify({ code: error.code, message: error.message, memory: tied }))
}
