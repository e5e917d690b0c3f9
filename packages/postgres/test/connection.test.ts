import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { inspect } from 'node:util'
import { reactive } from '@vue/reactivity'
import { collect, numbered, stack } from '@x/conformance/store'
import { list } from '@x/parray-list'
import { mtime } from '@x/parray-mtime'
import pg from 'pg'
import { expect, onTestFinished, test } from 'vitest'
import { PostgresAtom } from '../src/atom.js'
import { PostgresStore } from '../src/parray.js'
import {
  closing,
  failure,
  intercepted,
  newTable,
  openArray,
  openAtom,
  openPool,
  sql,
  times,
  url,
  urlWith,
} from './support.js'

const everything = (value) => inspect(value, { depth: null, showHidden: true })

test('the test database sorts a before B', async () => {
  expect(await sql("SELECT 'a' < 'B' AS linguistic")).toEqual([{ linguistic: true }])
})

test.each([PostgresStore, PostgresAtom])('%o refuses bad arguments at once', (Class) => {
  const refuses = (source, options, text) =>
    expect(() => new Class(source, options)).toThrow(failure('INVALID_ARGUMENT', text))
  for (const source of [undefined, '', 'app.db', {}, new pg.Client(url), new URL('file:///a')]) {
    refuses(source, {}, `${Class.name}: expected a postgres:// URL or a pg.Pool`)
  }
  for (const table of ['', 7, 'x_tables', 'a\0', '\ud800']) refuses(url, { table }, 'table')
  refuses(url, { table: `${'é'.repeat(25)}x` }, 'longer than 50 bytes')
  refuses(url, { schema: 'x'.repeat(64) }, 'longer than 63 bytes')
  refuses(url, { tabel: 'a' }, 'tabel')
  for (const name of ['busyTimeout', 'connectTimeout', 'maxConnections']) {
    for (const value of [0, 1.5, '1', null, 2 ** 31]) refuses(url, { [name]: value }, name)
    refuses(openPool(), { [name]: 1 }, `${name} is for a URL`)
  }
})

test('no error, cause or inspected object shows the password', async () => {
  const malformed = ['s3cret/x', '1/s3cret', '1#s3cret', '1?s3cret'].map(
    (password) => `postgres://me:${password}@127.0.0.1:1/db`,
  )
  for (const source of [...malformed, 'postgres://me:s3cret@127.0.0.1:port', 'password=s3cret']) {
    const error = await (async () => new PostgresStore(source))().catch((thrown) => thrown)
    expect(error).toEqual(failure('INVALID_ARGUMENT'))
    expect(everything(error)).not.toContain('s3cret')
  }
  const source = new URL(urlWith({ username: 'x_nobody', password: 's3cret' }))
  for (const handle of [openArray(source), openAtom(source), closing(new PostgresStore(source))]) {
    const error = await (handle.layout?.() ?? handle.size()).catch((thrown) => thrown)
    expect(error).toEqual(failure('STORAGE', 'x_nobody'))
    expect(everything([error, handle])).not.toContain('s3cret')
  }
})

test.each(['ssl=false', 'sslmode=verify-ca&uselibpqcompat=true', 'sslnegotiation=maybe'])(
  'a URL with %s is refused for its ssl options',
  async (query) => {
    const open = async () => new PostgresStore(`postgres://me:s3cret@127.0.0.1:1/db?${query}`)
    const error = await open().catch((thrown) => thrown)
    expect(error).toEqual(failure('INVALID_ARGUMENT', 'bad ssl options'))
    expect(everything(error)).not.toContain('s3cret')
  },
)

test('once a certificate is gone, the calls that need a new connection reject', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'x-certificate-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  const sslrootcert = join(folder, 'root.crt')
  writeFileSync(sslrootcert, '')
  const source = urlWith({ parameters: { sslrootcert, sslmode: 'disable' } })
  const array = openArray(source)
  await array.size()
  rmSync(sslrootcert)
  const gone = failure('STORAGE', 'root.crt')
  expect(await Promise.all(times(3, () => array.size().catch((it) => it)))).toEqual([0, gone, gone])
  expect(() => new PostgresStore(source)).toThrow(failure('INVALID_ARGUMENT', 'root.crt'))
})

test("a store and an atom work inside Vue's reactive", async () => {
  const state = reactive({ store: closing(new PostgresStore(url, newTable())), atom: openAtom() })
  expect([await state.store.layout(), await state.atom.id('a')]).toEqual([undefined, 0])
})

test('a pool whose clients send only text, as those of pg.native do, takes batches', async () => {
  const textual = intercepted(openPool(), (query, client) => {
    expect(query.values?.filter((value) => value?.toPostgres) ?? []).toEqual([])
    return client.query(query)
  })
  const connect = async () => ({ ...(await textual.connect()), native: {} })
  const pool = { ...textual, connect }
  const texts = ['NULL', '"a", {b}', '\\', ' é ']
  const [array, atom] = [list(openArray(pool)), openAtom(pool)]
  await array.set(texts.map((text) => [text, texts]))
  expect(await array.get()).toEqual(new Map(texts.map((text) => [text, texts])))
  expect(await atom.strs(await atom.ids(texts))).toEqual(texts)
})

test.each([
  ['the defaults', {}],
  ['other parsers', { types: { getTypeParser: () => () => 'mangled' } }],
  ['binary results', { binary: true }],
  ['old-style strings', { options: '-c standard_conforming_strings=off' }],
  ['quoted identifiers', { options: '-c quote_all_identifiers=on' }],
  ['other styles', { options: '-c bytea_output=escape -c array_nulls=off -c backslash_quote=off' }],
])('sizes, ids and times are numbers on a pool with %s', async (_, settings) => {
  const pool = openPool({ max: 1, ...settings })
  const hostsView = async () => (await pool.query('SELECT 1::bigint AS n')).rows
  const before = await hostsView()
  const tables = times(2, newTable)
  const [array, atom] = [mtime(list(openArray(pool, tables[0]))), openAtom(pool, tables[1])]
  await array.setv('é\\', ['ü'], 2 ** 50)
  expect(await collect(array.scan({ key: '[é]\\\\' }))).toEqual([
    { key: 'é\\', value: ['ü'], mtime: 2 ** 50 },
  ])
  expect([await array.size(), await array.length('é\\')]).toEqual([1, 1])
  await atom.map('é\\', 2 ** 50)
  expect([await atom.ids(['é\\', 'b']), await atom.size()]).toEqual([[2 ** 50, 0], 2])
  expect([
    await list(openArray(pool, tables[0])).size(),
    await openAtom(pool, tables[1]).size(),
  ]).toEqual([1, 2])
  expect(await hostsView()).toEqual(before)
  expect(pg.types.getTypeParser(pg.types.builtins.INT8)('1')).toBe('1')
})

test("the user's pool stays open, with no state or listener left on its connections", async () => {
  const pool = openPool({ max: 1 })
  const state = async () => {
    const client = await pool.connect()
    const { rows } = await client.query(`SELECT pg_backend_pid(),
      (SELECT json_object_agg(name, setting) FROM pg_settings) AS settings,
      (SELECT count(*) FROM pg_prepared_statements) AS prepared,
      (SELECT count(*) FROM pg_locks WHERE pid = pg_backend_pid() AND locktype = 'advisory') AS locks`)
    client.release()
    return [rows, client.listenerCount('error'), pool.listenerCount('error')]
  }
  const before = await state()
  const [array, atom] = [list(openArray(pool)), openAtom(pool)]
  await array.transaction(async (tx) => tx.append('k', await atom.id('a')))
  await Promise.all([array.close(), atom.close()])
  expect(await state()).toEqual(before)
})

test('a scan holds no connection between pages', async () => {
  const pool = openPool()
  const array = openArray(pool)
  await array.set(numbered(1100))
  await array.scan().next()
  expect(pool.idleCount).toBe(pool.totalCount)
})

test('a long queue for a connection is no timeout', async () => {
  const array = openArray(url, { ...newTable(), maxConnections: 1, connectTimeout: 1000 })
  const slow = () => array.transaction(() => new Promise((resolve) => setTimeout(resolve, 1200, 1)))
  expect(await Promise.all([slow(), array.size()])).toEqual([1, 0])
})

test('a point call is one round trip, and so is a page or a batch', async () => {
  let trips = 0
  const pool = intercepted(openPool(), (query, client) => {
    trips++
    return client.query(query)
  })
  const [values, lists, atom] = [mtime(openArray(pool)), list(openArray(pool)), openAtom(pool)]
  await Promise.all([values.set(numbered(2000)), lists.set(numbered(2000)), atom.id('first')])
  const keys = numbered(3000).map(([key]) => key)
  const calls = [
    ...[values, lists].flatMap((array) => [
      () => array.setv('k', 1),
      () => array.setv('k', 2),
      () => array.getv('k'),
      () => array.exists('k'),
      () => array.unsetv('k'),
      () => array.getMany(keys),
      () => array.page({ limit: 20, reverse: true }),
      () => array.unsetMany(keys),
    ]),
    ...[() => values.set(numbered(10_000)), () => values.setTimev('k00001', 5)],
    ...[() => lists.append('k', 1, 2), () => lists.remove('k', 1), () => lists.at('k', -1)],
    ...[() => atom.id('new'), () => atom.id('new'), () => atom.str(0), () => atom.map('far', 99)],
  ]
  for (const call of calls) {
    trips = 0
    await call()
    expect(trips, String(call)).toBe(1)
  }
})

test.each([false, true])('a page ends at about 8 MiB (list: %s)', async (isList) => {
  const kind = { list: isList, mtime: false, multi: false }
  const store = closing(new PostgresStore(url, newTable()))
  const large = times(7, (i) => [`a${i}`, 'x'.repeat(3e6)])
  await stack(store, kind).set([...large, ...numbered(1500)])
  const next = store.table(kind).pages({})
  const sizes = []
  for (let rows = await next(); rows; rows = await next()) sizes.push(rows.length)
  expect([sizes.slice(0, 2), sizes.reduce((a, b) => a + b)]).toEqual([[3, 3], 1507])
})

test('a list too long for one statement is written and appended whole', async () => {
  const array = list(openArray())
  const items = times(50_010, (i) => i)
  await array.set({ a: items, b: [1] })
  await array.append('b', ...items)
  expect([await array.getv('a'), await array.getv('b')]).toEqual([items, [1, ...items]])
})
