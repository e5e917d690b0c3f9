import pg from 'pg'
import { startServer } from './server.js'

export { startServer }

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

/** Runs SQL on a connection of its own, and gives the rows. */
export async function query(url, text, values) {
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: 30_000 })
  await client.connect()
  try {
    return (await client.query(text, values)).rows
  } finally {
    await client.end()
  }
}
