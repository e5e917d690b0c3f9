import { basename } from 'node:path'
import { growthGroup } from '../workloads/growth.js'

/** Each sample has a folder of its own, and so a table of its own. */
const tableOf = ({ folder }) => basename(folder)

async function open(context) {
  const { PostgresStore } = await import('@x/postgres/parray')
  return new PostgresStore(context.shared.url, { table: tableOf(context) })
}

/** What autovacuum would do, but perhaps in the middle of a timing. */
async function filled(context) {
  const { query } = await import('@x/test-postgres')
  const { url } = context.shared
  const ours = 'SELECT tablename FROM pg_tables WHERE starts_with(tablename, $1)'
  const [{ tablename }] = await query(url, ours, [tableOf(context)])
  await query(url, `VACUUM ANALYZE "${tablename}"`)
}

async function start() {
  const { startServer } = await import('@x/test-postgres')
  // These only shorten the loading: what is timed reads a few pages, and writes none.
  const { url, stop } = await startServer({
    autovacuum: 'off',
    full_page_writes: 'off',
    max_wal_size: '8GB',
    shared_buffers: '512MB',
  })
  return { shared: { url }, stop }
}

export default { ...growthGroup(['@x/postgres'], open, { async: true, filled }), start }
