// `pnpm stress`: the tests of the whole workspace that are tagged `stress`, in one pool.

import { spawnSync } from 'node:child_process'
import { availableParallelism } from 'node:os'
import { fileURLToPath } from 'node:url'
import { Reporter } from './reporter.js'

const root = fileURLToPath(new URL('../../..', import.meta.url))

const search = ['grep', '-n', '--untracked', 'env.*STRESS', '--', ':!tooling/config', ':!*.md']
const { stdout } = spawnSync('git', search, { cwd: root, encoding: 'utf8' })
if (stdout) throw new Error(`These would be missed. Use long() from @x/config/stress:\n${stdout}`)

process.env.STRESS ??= '1'
// Node 20 reads these certificates at every start, which can take longer than the rest of it. Thousands
// of processes start here, and none uses TLS unless the database is someone's own.
if (!process.env.TEST_POSTGRES_URL) delete process.env.NODE_EXTRA_CA_CERTS

export default {
  test: {
    root,
    projects: ['{packages,examples,tooling}/*/vitest.config.ts'],
    // More than the cores, since many tests wait for a child process, a lock or the disk.
    maxWorkers: availableParallelism() + 1,
    // The second prints only failures and totals.
    reporters: [new Reporter(), 'minimal'],
  },
}
