import { kills } from '@x/config/stress'
import { arraySharingConformance, processConformance } from '@x/conformance/source'
import { AsyncSqliteStore, SqliteStore } from '../src/parray.js'
import { newPath } from './support.js'

for (const Store of [SqliteStore, AsyncSqliteStore]) {
  const table = () => {
    const path = newPath()
    return () => new Store(path)
  }
  arraySharingConformance(Store.name, table, 3)
}

processConformance('a SQLite table', kills('SQLite', 'shared'), () => ({
  module: new URL('./programs/shared-array.js', import.meta.url),
  argument: newPath(),
}))
