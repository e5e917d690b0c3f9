import { deepStrictEqual } from 'node:assert'
import { join } from 'node:path'
import { released } from '../../released/src/index.js'
import { timed } from '../src/measure.js'
import { seeded, times } from '../src/random.js'
import { keyOf, recordOf } from '../workloads/records.js'

// `open(name, content)` gives `set(key, value)`, which has reached the file when it returns, and
// `reopen()`, which gives what the file holds.
async function journal(folder, locate) {
  const { snapshot, tie, untie } = await import(locate('@x/tie'))
  const { FileSource } = await import(locate('@x/tie/file'))
  function open(name, content) {
    const path = join(folder, `${name}.jsonl`)
    const tied = tie(content, new FileSource(path), { mode: 'save' })
    return {
      set(key, value) {
        tied[key] = value
      },
      async reopen() {
        await untie(tied)
        return snapshot(tie({}, new FileSource(path)))
      },
    }
  }
  return { open, journal: true }
}

const contenders = {
  ours: { load: ({ folder }) => journal(folder, (id) => id) },
  'release 1.0.0': { load: ({ folder }) => journal(folder, released), role: 'reference' },
  lowdb: {
    async load({ folder }) {
      const { LowSync } = await import('lowdb')
      const { JSONFileSync } = await import('lowdb/node')
      function open(name, content) {
        const file = new JSONFileSync(join(folder, `${name}.json`))
        const db = new LowSync(file, content)
        db.write()
        return {
          set(key, value) {
            db.data[key] = value
            db.write()
          },
          reopen: () => file.read(),
        }
      }
      return { open }
    },
  },
  conf: {
    async load({ folder }) {
      const { default: Conf } = await import('conf')
      function open(configName, content) {
        const options = { cwd: folder, configName, accessPropertiesByDotNotation: false }
        const conf = new Conf(options)
        conf.store = content
        return { set: (key, value) => conf.set(key, value), reopen: () => new Conf(options).store }
      }
      return { open }
    },
  },
}

async function changeOne({ open, journal }, size) {
  const keys = times(size, keyOf)
  const initial = () => Object.fromEntries(keys.map((key, id) => [key, recordOf(id, 0)]))
  const expected = initial()
  const file = open(`keys-${size}`, initial())
  // A journal must run long enough to pay for its compactions. A rewrite costs the same each time.
  const operations = journal ? Math.max(2 * size, 20_000) : 1
  const random = seeded(14)
  let version = 0
  const nanoseconds = await timed({
    operations,
    before: () => times(operations, () => recordOf(Math.floor(random() * size), ++version)),
    run(records) {
      for (const record of records) file.set(keys[record.id], record)
    },
    verify(_, records) {
      for (const record of records) expected[keys[record.id]] = recordOf(record.id, record.version)
    },
  })
  deepStrictEqual({ ...(await file.reopen()) }, expected)
  return nanoseconds
}

export default {
  packages: ['@x/tie'],
  rounds: 3,
  contenders,
  workloads: {
    '1k': { title: 'change one of 1,000 keys', measure: (it) => changeOne(it, 1000) },
    '10k': { title: 'change one of 10,000', measure: (it) => changeOne(it, 10_000) },
    '100k': {
      title: 'change one of 100,000',
      measure: (it) => changeOne(it, 100_000),
      limit: { row: '10k', times: 2 },
    },
  },
  targets: [{ workloads: ['10k'], floor: 500 }],
}
