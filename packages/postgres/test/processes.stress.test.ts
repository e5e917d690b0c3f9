import { long } from '@x/config/stress'
import { list } from '@x/parray-list'
import { expect, onTestFinished, test } from 'vitest'
import { newName, newTable, openArray, openAtom, runScript, sql, times, url } from './support.js'

const races = long(1, 5, 'races')
const rounds = { ...races, repeats: races.meta.count - 1 }

test('16 processes open one empty schema at once', rounds, async () => {
  const schema = newName()
  await sql(`CREATE SCHEMA ${schema}`)
  onTestFinished(() => sql(`DROP SCHEMA ${schema} CASCADE`))
  // Each waits until all have connected, so that they do race.
  const script = `
    const { schema, me } = input
    const pool = new (require('pg').Pool)({ connectionString: url, application_name: schema, max: 1 })
    const all = 'SELECT count(*) >= 16 OR to_regclass($2) IS NOT NULL AS go FROM pg_stat_activity WHERE application_name = $1'
    while (!(await pool.query(all, [schema, schema + '.x_tables'])).rows[0].go) await pool.query('SELECT pg_sleep(0.05)')
    const array = list(parray(new PostgresStore(pool, { schema })))
    const atom = new PostgresAtom(pool, { schema })
    const [id] = me % 2 ? [await atom.id('same'), await array.append('k', me)] : [await array.append('k', me), await atom.id('same')].reverse()
    await pool.end()
    return id`
  const ids = await Promise.all(times(16, (me) => runScript(script, { schema, me })))
  expect(ids).toEqual(times(16, () => 0))
  const held = await list(openArray(url, { schema })).getv('k')
  expect(held.toSorted((a, b) => a - b)).toEqual(times(16, (i) => i))
})

test('four processes that each add 1 to a key 500 times give 2,000', rounds, async () => {
  const options = newTable()
  const script = `
    const array = parray(new PostgresStore(url, input))
    for (let i = 0; i < 500; i++) {
      await array.transaction(async (tx) => tx.setv('n', ((await tx.tryGetv('n')) ?? 0) + 1))
    }`
  await Promise.all(times(4, () => runScript(script, options)))
  expect(await openArray(url, options).getv('n')).toBe(2000)
})

test('processes that intern the same strings agree, and leave no gap', rounds, async () => {
  const options = newTable()
  const script = `
    const atom = new PostgresAtom(url, input.options)
    const strings = Array.from({ length: 200 }, (_, i) => 's' + (input.me % 2 ? i : 199 - i))
    const ids = await Promise.all(strings.slice(0, 100).map((string) => atom.id(string)))
    ids.push(...(await atom.ids(strings.slice(100))))
    return Object.fromEntries(strings.map((string, i) => [string, ids[i]]))`
  const answers = await Promise.all(times(4, (me) => runScript(script, { options, me })))
  const held = await openAtom(url, options).serialize()
  for (const answer of answers) expect(answer).toEqual(held)
  expect(Object.values(held)).toEqual(times(200, (i) => i))
})

test('an idle connection does not keep a finished script alive', async () => {
  const script = `
    await parray(new PostgresStore(url, input)).transaction((tx) => tx.setv('k', 1))
    await new Promise((resolve) => setImmediate(resolve))
    return process.getActiveResourcesInfo().filter((name) => /TCP|Timeout/.test(name))`
  expect(await runScript(script, newTable())).toEqual([])
})

test('a required atom joins the transaction of a required store', async () => {
  const script = `
    const pool = new (require('pg').Pool)({ connectionString: url, max: 1 })
    const atom = new PostgresAtom(pool, input[0])
    const work = () => atom.id('undone').then(() => Promise.reject(atom.inTransaction))
    const joined = await parray(new PostgresStore(pool, input[1])).transaction(work).catch((it) => it)
    const size = await atom.size()
    await pool.end()
    return { joined, size }`
  expect(await runScript(script, times(2, newTable))).toEqual({ joined: true, size: 0 })
})
