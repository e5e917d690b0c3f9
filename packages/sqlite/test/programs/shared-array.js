// Opens a table for processConformance.
import { parray } from '@x/parray-core'
import { feed } from '@x/parray-feed'
import { SqliteStore } from '../../dist/parray.js'

export function open(path) {
  const source = feed(parray(new SqliteStore(path, { busyTimeout: 120_000 })))
  return { source, close: () => source.close() }
}
