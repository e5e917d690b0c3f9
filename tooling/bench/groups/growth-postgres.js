import { basename } from 'node:path'
import { growthGroup } from '../workloads/growth.js'
import postgres from './postgres.js'

/** Each sample has a folder of its own, and so a table of its own. */
const tableOf = ({ folder }) => basename(folder)

async function open(context) {
  const { PostgresStore } = await import('@x/postgres/parray')
  return new PostgresStore(context.shared.url, { table: tableOf(context) })
}

/** What autovacuum would soon do by itself, perhaps in the middle of a timing. */
async function filled({ shared }) {
  const { query } = await import('@x/test-postgres')
  await query(shared.url, 'VACUUM ANALYZE')
}

export default {
  ...growthGroup(['@x/postgres'], open, { async: true, filled }),
  start: postgres.start,
}
