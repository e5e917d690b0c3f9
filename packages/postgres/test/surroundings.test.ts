import { stack } from '@x/conformance/store'
import { list } from '@x/parray-list'
import { mtime } from '@x/parray-mtime'
import { describe, expect, onTestFinished, test } from 'vitest'
import { PostgresStore } from '../src/parray.js'
import {
  closing,
  failure,
  newName,
  newTable,
  openArray,
  openAtom,
  openClient,
  openPool,
  roleWith,
  schema,
  sql,
  url,
  urlWith,
} from './support.js'

const READ_ONLY = urlWith({ parameters: { options: '-c default_transaction_read_only=on' } })

describe.each([
  ['PostgresStore', openArray, (array, text = 'new') => array.setv(text, 1), []],
  ['PostgresAtom', openAtom, (atom, text = 'new') => atom.id(text), ['$fresh']],
])('%s', (_, open, write, parts) => {
  const refuses = (source, options, code, text) =>
    expect(write(open(source, options))).rejects.toEqual(failure(code, text))
  const made = async () => {
    const options = newTable()
    await write(open(url, options), 'old')
    return options
  }
  const tablesOf = ({ table }) => [table, ...parts.map((part) => table + part)]

  test("someone else's table, view or type under our name is BAD_SCHEMA, and stays", async () => {
    const [table, view, type, index] = [newTable(), newTable(), newTable(), newTable()]
    await sql(`SET search_path = ${schema};
      CREATE TABLE ${table.table} AS SELECT 'theirs' AS key; CREATE VIEW ${view.table} AS SELECT 1;
      CREATE TYPE ${type.table} AS ENUM (); CREATE TABLE "${index.table}$id" ()`)
    for (const options of [table, view, type]) {
      await refuses(url, options, 'BAD_SCHEMA', 'was not made by @x/postgres')
    }
    await refuses(url, index, 'BAD_SCHEMA', '$id", a name in use')
    expect(await sql(`TABLE ${schema}.${table.table}`)).toEqual([{ key: 'theirs' }])
  })

  test('a table of the other kind, a newer format or a missing column is BAD_SCHEMA', async () => {
    const [newer, altered] = [await made(), await made()]
    const other = open === openAtom ? openArray : openAtom
    await expect(other(url, newer).size()).rejects.toEqual(failure('BAD_SCHEMA', 'holds an'))
    await sql(`UPDATE ${schema}.x_tables SET version = 2 WHERE name = $1`, [newer.table])
    await refuses(url, newer, 'BAD_SCHEMA', 'has format version 2')
    await sql(`ALTER TABLE ${schema}.${altered.table} RENAME id TO other`)
    await refuses(url, altered, 'BAD_SCHEMA', 'needs a column id bigint')
  })

  test('a table that is dropped fails one call, and is then created again', async () => {
    const options = await made()
    const handle = open(url, options)
    await handle.size()
    await sql(`DROP TABLE ${tablesOf(options).map((table) => `${schema}."${table}"`)}`)
    await expect(handle.size()).rejects.toEqual(failure('BAD_SCHEMA', 'does not exist'))
    expect(await handle.size()).toBe(0)
  })

  test('a missing schema is BAD_SCHEMA, and a missing database STORAGE', async () => {
    const absent = newName()
    await refuses(url, { schema: absent }, 'BAD_SCHEMA', `schema "${absent}"`)
    await refuses(
      openPool({ options: `-c search_path=${absent}` }),
      {},
      'BAD_SCHEMA',
      'search_path',
    )
    await refuses(urlWith({ pathname: absent }), {}, 'STORAGE', `"${absent}" does not exist`)
  })

  test('without a schema, the search_path finds the table or says where it goes', async () => {
    const [{ table }, first] = [await made(), newName()]
    await sql(`CREATE SCHEMA ${first}`)
    onTestFinished(() => sql(`DROP SCHEMA ${first} CASCADE`))
    const pool = openPool({ options: `-c search_path=${first},${schema}` })
    expect(await open(pool, { table }).names()).toEqual(['old'])
    await write(open(pool, { table: 'other' }))
    expect(await sql(`SELECT FROM ${first}.other`)).toHaveLength(1)
  })

  test('a database that is not UTF8 is BAD_SCHEMA', async () => {
    const name = newName()
    await sql(
      `CREATE DATABASE ${name} TEMPLATE template0 ENCODING LATIN1 LOCALE 'C' LOCALE_PROVIDER libc`,
    )
    onTestFinished(() => sql(`DROP DATABASE ${name} WITH (FORCE)`))
    await refuses(
      urlWith({ pathname: name }),
      {},
      'BAD_SCHEMA',
      'needs a UTF8 database; this is LATIN1',
    )
  })

  test('a role that may only read and write the tables works, but creates none', async () => {
    const options = await made()
    const role = await roleWith('SELECT, INSERT, UPDATE, DELETE', tablesOf(options))
    const handle = open(role, options)
    await handle.clear()
    await write(handle)
    expect(await handle.names()).toEqual(['new'])
    await refuses(role, newTable(), 'BAD_SCHEMA', 'cannot be created: permission denied')
  })

  test('a read-only role or transaction reads, and a write is STORAGE', async () => {
    const options = await made()
    const role = await roleWith('SELECT', [options.table])
    for (const [source, reason] of [
      [role, 'permission denied'],
      [READ_ONLY, 'read-only transaction'],
    ]) {
      const handle = open(source, options)
      expect(await handle.names()).toEqual(['old'])
      if (open === openAtom)
        expect([await handle.id('old'), await handle.ids(['old'])]).toEqual([0, [0]])
      else expect(await handle.transaction((tx) => tx.getv('old'))).toBe(1)
      await refuses(source, options, 'STORAGE', reason)
      await refuses(source, newTable(), 'BAD_SCHEMA', reason)
    }
  })

  test.each([
    ['rows', (tables) => tables.map((table) => `SELECT FROM ${table} FOR UPDATE`).join(';')],
    ['the table', (tables) => `LOCK ${tables}`],
  ])('a lock on %s that is held past the timeout is BUSY', async (_, lock) => {
    const [options, holder] = [await made(), await openClient()]
    const handles = [
      open(url, { ...options, busyTimeout: 50 }),
      open(openPool({ lock_timeout: 50 }), options),
    ]
    await holder.query(`BEGIN; ${lock(tablesOf(options).map((table) => `${schema}."${table}"`))}`)
    for (const handle of handles) {
      const text = open === openAtom ? 'new' : 'old'
      await expect(write(handle, text)).rejects.toEqual(failure('BUSY', 'lock timeout'))
      await expect(handle.clear()).rejects.toEqual(failure('BUSY', 'clear: '))
    }
    await holder.query('ROLLBACK')
    for (const handle of handles) expect(await handle.names()).toEqual(['old'])
  })

  test('a pool that its owner has ended is CLOSED', async () => {
    const pool = openPool()
    await pool.end()
    await refuses(pool, newTable(), 'CLOSED', 'the shared pool has been ended')
  })

  test('names are only names, and clearing one table leaves another whole', async () => {
    const tag = open === openAtom ? 'A' : 'S'
    const names = ['a"; drop table b; --', 'b', 'B', "$1 ? \\ ' {,}", `${'é'.repeat(24)}x`]
    const handles = names.map((name) => open(url, { schema, table: name + tag }))
    for (const [i, handle] of handles.entries()) await write(handle, names[i])
    await handles[0].clear()
    const held = await Promise.all(handles.map((handle) => handle.names()))
    expect(held).toEqual([[], ...names.slice(1).map((name) => [name])])
  })
})

test.each(['k', 'excluded', 'done', 'seen', 'names', 'x'.repeat(50)])(
  'a table named %s has all its indexes, and is not taken for an alias',
  async (table) => {
    for (const isList of [false, true]) {
      const kind = { list: isList, mtime: true, multi: true }
      const docs = stack(closing(new PostgresStore(url, { schema, table })), kind)
      const doc = docs.open('d')
      for (const value of [1, 2]) await doc.set({ a: value, b: value, c: value })
      if (isList) await doc.append('a', 3).then(() => doc.remove('a', 3))
      await doc.unsetv('b')
      expect([await docs.keys(), [await doc.getv('a')].flat()]).toEqual([['a', 'c'], [2]])
      const indexes = 'SELECT FROM pg_indexes WHERE schemaname = $1 AND starts_with(indexname, $2)'
      expect(await sql(indexes, [schema, `${table}$`])).toHaveLength(isList ? 7 : 5)
      await sql(`DROP TABLE IF EXISTS ${schema}.${table}, ${schema}."${table}$items"`)
    }
  },
)

test('a role that may not add indexes uses every call of list and mtime without them', async () => {
  const options = newTable()
  await list(openArray(url, options)).setv('a', [1, 2])
  const tables = [options.table, `${options.table}$items`]
  const array = mtime(
    list(openArray(await roleWith('SELECT, INSERT, UPDATE, DELETE', tables), options)),
  )
  await array.transaction(async (tx) => {
    await tx.set({ b: [3], c: [4] })
    await tx.append('a', 5)
    await tx.remove('a', 1)
    await tx.unset('c*')
  })
  expect([await array.getv('a'), (await array.after(0)).size]).toEqual([[2, 5], 2])
})

test('a layer of a later release is BAD_SCHEMA, and stays on record', async () => {
  const options = newTable()
  await openArray(url, options).setv('k', 1)
  const row = `${schema}.x_tables SET layers = layers || $2 WHERE name = $1 RETURNING layers`
  await sql(`UPDATE ${row}`, [options.table, 'future'])
  const refusal = failure('BAD_SCHEMA', '"future"')
  await expect(openArray(url, options).getv('k')).rejects.toEqual(refusal)
  await expect(mtime(openArray(url, options)).getv('k')).rejects.toEqual(refusal)
  await expect(closing(new PostgresStore(url, options)).layout()).rejects.toEqual(refusal)
  expect(await sql(`UPDATE ${row}`, [options.table, ''])).toEqual([{ layers: 'future' }])
})

test('a layer on record for an atom is BAD_SCHEMA, and stays', async () => {
  const options = newTable()
  await openAtom(url, options).id('a')
  await sql(`UPDATE ${schema}.x_tables SET layers = 'future' WHERE name = $1`, [options.table])
  await expect(openAtom(url, options).size()).rejects.toEqual(failure('BAD_SCHEMA', '"future"'))
})

test('a stored value that no longer decodes is CORRUPT, and can be replaced', async () => {
  const options = newTable()
  const array = openArray(url, options)
  await array.set({ good: 1, bad: 2 })
  await sql(`UPDATE ${schema}.${options.table} SET value = '{oops' WHERE key = 'bad'`)
  await expect(array.getv('bad')).rejects.toEqual(failure('CORRUPT', 'key "bad" does not decode'))
  await array.setv('bad', 3)
  expect([...(await array.get()).values()]).toEqual([3, 1])
})

test('a list table whose items are gone is BAD_SCHEMA, not a table of empty lists', async () => {
  const options = newTable()
  await list(openArray(url, options)).setv('a', [1])
  await sql(`DROP TABLE ${schema}."${options.table}$items"`)
  await expect(list(openArray(url, options)).getv('a')).rejects.toEqual(
    failure('BAD_SCHEMA', '$items'),
  )
})
