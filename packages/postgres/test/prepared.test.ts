import { expiry } from '@x/parray-expiry'
import { expect, onTestFinished, test, vi } from 'vitest'
import { failure, newTable, openArray, openPool, schema, sql, url } from './support.js'

/** Stops the clock by which plans expire, and gives the function that moves it. */
function stopClock() {
  let now = performance.now()
  const spy = vi.spyOn(performance, 'now').mockImplementation(() => now)
  onTestFinished(() => spy.mockRestore())
  return (milliseconds) => {
    now += milliseconds
  }
}

/** Has the server note, in each row that is written, how many statements its session has prepared. */
async function countPrepared(options) {
  const table = `${schema}.${options.table}`
  await openArray(url, options).size()
  await sql(`CREATE FUNCTION ${table}_note() RETURNS trigger LANGUAGE plpgsql
    AS 'BEGIN NEW.value = (SELECT count(*) FROM pg_prepared_statements); RETURN NEW; END';
    CREATE TRIGGER note BEFORE INSERT ON ${table} FOR EACH ROW EXECUTE FUNCTION ${table}_note()`)
}

test.each([
  ['our own connection prepares each statement once', () => url, 2],
  ["the user's pool is left with no prepared statement", () => openPool({ max: 1 }), 0],
])('%s', async (_, source, count) => {
  const options = newTable()
  await countPrepared(options)
  const array = openArray(source(), options)
  stopClock()
  for (let i = 0; i < 10; i++) {
    await array.tryGetv('k')
    await array.setv('k', 'ignored')
  }
  expect(await array.getv('k')).toBe(count)
})

test('a plan that was made for a tiny table is dropped after a second', async () => {
  const options = newTable()
  const [array, table] = [openArray(url, options), `${schema}.${options.table}`]
  await array.setv('k', 1)
  await sql(`ALTER TABLE ${table} SET (autovacuum_enabled = false); ANALYZE ${table};
    CREATE FUNCTION ${table}_note() RETURNS trigger LANGUAGE plpgsql
    AS 'BEGIN NEW.value = pg_stat_get_xact_numscans(TG_RELID); RETURN NEW; END';
    CREATE TRIGGER note BEFORE INSERT ON ${table} FOR EACH ROW WHEN (NEW.key = 'scans')
    EXECUTE FUNCTION ${table}_note()`)
  const scansOfTenReads = () =>
    array.transaction(async (tx) => {
      const counts = []
      for (const reads of [0, 10]) {
        for (let i = 0; i < reads; i++) expect(await tx.getv('k')).toBe(1)
        await tx.setv('scans', 0)
        counts.push((await tx.getMany(['scans'])).get('scans'))
      }
      return counts[1] - counts[0]
    })
  const advance = stopClock()
  await scansOfTenReads()
  await sql(
    `INSERT INTO ${table} (doc, key, mtime, value) SELECT '', i, 0, '0' FROM generate_series(1, 5000) i`,
  )
  expect(await scansOfTenReads()).toBeGreaterThanOrEqual(10)
  advance(1000)
  expect(await scansOfTenReads()).toBe(0)
})

test('prepared statements follow a table that is dropped, made again and migrated', async () => {
  const options = newTable()
  const array = openArray(url, options)
  stopClock()
  for (let i = 0; i < 10; i++) expect(await array.setv('k', i)).toBe(await array.getv('k'))
  await sql(`DROP TABLE ${schema}.${options.table}`)
  await expect(array.getv('k')).rejects.toEqual(failure('BAD_SCHEMA'))
  await array.setv('k', 'new')
  expect(await array.getv('k')).toBe('new')
  await expiry(openArray(url, options)).size()
  await expect(array.setv('k', 1)).rejects.toEqual(failure('BAD_SCHEMA', 'expiry'))
})

test.each([
  ['alone', (array) => array.update('k', (n) => n + 1)],
  ['in a transaction', (array) => array.transaction((tx) => tx.update('k', (n) => n + 1))],
])('a call %s follows a column whose type has changed', async (_, count) => {
  const options = newTable()
  const array = openArray(url, options)
  stopClock()
  await array.setv('k', 0)
  for (const [i, collation] of ['C', 'default', 'C'].entries()) {
    await sql(`ALTER TABLE ${schema}.${options.table} ALTER value TYPE text COLLATE "${collation}"`)
    expect(await count(array)).toBe(i + 1)
  }
})
