// Opens a table for processConformance.
import { parray } from '@x/parray-core'
import { feed } from '@x/parray-feed'
import { PostgresStore } from '../../dist/parray.js'

export function open(argument) {
  const { url, ...table } = JSON.parse(argument)
  const source = feed(parray(new PostgresStore(url, { ...table, busyTimeout: 120_000 })))
  return { source, close: () => source.close() }
}
