import { query } from './query.js'
import { startServer } from './server.js'

export { startPgBouncer } from './pgbouncer.js'
export { installedPgBouncer, postgresPrograms } from './programs.js'
export { query, startServer }

/**
 * The database that `TEST_POSTGRES_URL` names, else that of a new server. Either way its default
 * collation is linguistic, so that a query which forgets `COLLATE "C"` gives itself away.
 */
export async function testDatabase(settings) {
  const url = process.env.TEST_POSTGRES_URL
  const database = url ? { url, stop: async () => {} } : await startServer(settings)
  try {
    const [{ linguistic }] = await query(database.url, "SELECT 'a' < 'B' AS linguistic")
    if (!linguistic) throw new Error('the test database must sort "a" before "B", as en-US does')
    return database
  } catch (error) {
    await database.stop()
    throw error
  }
}
