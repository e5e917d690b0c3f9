// Runs in a project of any version. Adds to the `tables` or the `files` if its arguments name them,
// and prints all that is stored.

import { parray } from '@x/parray-core'
import { list } from '@x/parray-list'
import { mtime } from '@x/parray-mtime'
import { multi } from '@x/parray-multi'
import { PostgresAtom } from '@x/postgres/atom'
import { PostgresStore } from '@x/postgres/parray'
import { SqliteAtom } from '@x/sqlite/atom'
import { SqliteStore } from '@x/sqlite/parray'
import { snapshot, tie, untie } from '@x/tie'
import { FileSource, GrowFileSource } from '@x/tie/file'

const [place, ...actions] = process.argv.slice(2)
const { folder, postgresUrl } = JSON.parse(place)
const odd = { '': null, 'é\u{1f600}': ['"\0\n', -1.5e300], "a[*]'/~": { deep: [{}] } }
const stored = {}

const engines = {
  sqlite: [SqliteStore, SqliteAtom, `${folder}/stored.db`],
  postgres: [PostgresStore, PostgresAtom, postgresUrl],
}
for (const [engine, [Store, Atom, address]] of Object.entries(engines)) {
  for (let kind = 0; kind < 8; kind++) {
    const layers = [list, mtime, multi].filter((_, bit) => kind & (1 << bit))
    const store = new Store(address, { table: `stored${kind}` })
    const array = layers.reduce((under, layer) => layer(under), parray(store))
    if (actions.includes('tables')) {
      const keys = array.open?.('a/é') ?? array
      await keys.set({ ...odd, [`key ${await keys.size()}`]: odd })
      await keys.append?.('', 1, odd)
    }
    const rows = []
    for await (const row of array.scan()) rows.push(row)
    stored[`${engine} ${kind}`] = rows
    await array.close()
  }
  const atom = new Atom(address, { table: 'stored_words' })
  if (actions.includes('tables')) await atom.id(`é ${Object.keys(stored).length} ${process.pid}`)
  stored[`${engine} atom`] = Object.entries(await atom.serialize())
  await atom.close()
}

for (const [name, Source] of Object.entries({ FileSource, GrowFileSource })) {
  const tied = tie({}, new Source(`${folder}/${name}.jsonl`))
  if (actions.includes('files')) {
    Object.assign(tied, odd, { log: tied.log ?? [] })
    tied.log.push(tied.log.length)
  }
  stored[name] = snapshot(tied)
  untie(tied)
}

console.log(JSON.stringify(stored))
