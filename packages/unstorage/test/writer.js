// Another process: it writes `added`, removes `removed`, and must end by itself though it has watched.

import { parray } from '@x/parray-core'
import { feed } from '@x/parray-feed'
import { PostgresStore } from '@x/postgres/parray'
import { SqliteStore } from '@x/sqlite/parray'
import parrayDriver from '@x/unstorage'
import { createStorage } from 'unstorage'

const { kind, file, url, table } = JSON.parse(process.argv[2])
const store = kind === 'PostgreSQL' ? new PostgresStore(url, { table }) : new SqliteStore(file)
const storage = createStorage({ driver: parrayDriver({ array: feed(parray(store)) }) })
await storage.watch(() => {})
await storage.setItem('added', 1)
await storage.removeItem('removed')
await storage.dispose()
