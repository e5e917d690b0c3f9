import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { kills } from '@x/config/stress'
import { onTestFinished } from 'vitest'
import { processConformance } from '../src/source/processes.js'

function isWriter(path, pid) {
  try {
    return readdirSync(`${path}.lock/writer`).some((claim) => claim.startsWith(`${pid}-`))
  } catch {
    return false
  }
}

for (const [name, file, replaced, times, killed] of [
  ['a journal', 'data.jsonl', true, 500, kills('journal', 'shared')],
  ['an append-only journal', 'data.log', false, 50, kills('journal', 'shared append-only')],
  ['a JSON file', 'data.json', true, 25, kills('JSON file', 'shared')],
]) {
  processConformance(
    name,
    killed,
    () => {
      const folder = mkdtempSync(join(tmpdir(), 'x-processes-'))
      onTestFinished(() => rmSync(folder, { recursive: true, maxRetries: 5 }))
      const path = join(folder, file)
      return {
        module: new URL('./programs/file-source.js', import.meta.url),
        argument: path,
        // While it holds the lock, and in a file that is ever replaced, while it writes the new one.
        isAtRisk: (pid) =>
          (!replaced || existsSync(`${path}.lock/compacted`)) && isWriter(path, pid),
      }
    },
    times,
  )
}
