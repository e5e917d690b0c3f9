import { deepStrictEqual } from 'node:assert'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { timed } from '../src/measure.js'
import { times } from '../src/random.js'
import { keyOf, recordOf } from '../workloads/records.js'

// `open(name)` gives `set(key, version)`, which has synced and replaced the file when it returns.
function ours(shared) {
  return async ({ folder }) => {
    const { tie, untie } = await import('@x/tie')
    const { JsonFileSource } = await import('@x/tie/file')
    function open(name) {
      const tied = tie({}, new JsonFileSource(join(folder, `${name}.json`)), { shared })
      return {
        set(key, version) {
          tied.users[key].version = version
        },
        close: () => untie(tied),
      }
    }
    return { folder, open }
  }
}

const contenders = {
  ours: { load: ours(false) },
  'ours, shared': { load: ours(true), role: 'reference' },
  conf: {
    async load({ folder }) {
      const { default: Conf } = await import('conf')
      function open(configName) {
        const conf = new Conf({ cwd: folder, configName })
        return { set: (key, version) => conf.set(`users.${key}.version`, version), close() {} }
      }
      return { folder, open }
    },
  },
}

async function changeOne({ folder, open }, size, { reopen = false } = {}) {
  const name = `users-${size}-${reopen}`
  const path = join(folder, `${name}.json`)
  const users = Object.fromEntries(times(size, (id) => [keyOf(id), recordOf(id, 0)]))
  writeFileSync(path, JSON.stringify({ users }, null, '\t'))
  const kept = reopen ? undefined : open(name)
  let version = 0
  const nanoseconds = await timed({
    operations: 1,
    run() {
      const key = keyOf((++version * 7919) % size)
      const file = kept ?? open(name)
      file.set(key, version)
      if (!kept) file.close()
      users[key].version = version
    },
  })
  kept?.close()
  deepStrictEqual(JSON.parse(readFileSync(path, 'utf8')), { users })
  return nanoseconds
}

export default {
  packages: ['@x/tie'],
  rounds: 3,
  contenders,
  workloads: {
    10: { title: 'save one field of 10 records', measure: (it) => changeOne(it, 10) },
    '1k': { title: 'of 1,000', measure: (it) => changeOne(it, 1000) },
    '10k': { title: 'of 10,000', measure: (it) => changeOne(it, 10_000) },
    once: {
      title: 'open 10 records, save one field and close',
      measure: (it) => changeOne(it, 10, { reopen: true }),
    },
  },
  targets: [{ workloads: ['10', '1k', '10k'], floor: 1 }],
}
