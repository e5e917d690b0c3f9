import { expiry } from '@x/parray-expiry'
import { feed } from '@x/parray-feed'
import { list } from '@x/parray-list'
import { mtime } from '@x/parray-mtime'
import { multi } from '@x/parray-multi'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { openRelay } from './relay.js'
import {
  blocked,
  failure,
  intercepted,
  newTable,
  openArray,
  openClient,
  openPool,
  runScript,
  schema,
  signal,
  sql,
  times,
  url,
  watchedPool,
} from './support.js'

const keys = times(30, (i) => `k${i}`)
const outcomes = (calls) => Promise.all(calls.map((call) => call.catch((error) => error)))
const tableOf = (options) => `${schema}.${options.table}`

/** Runs a batch with no lock timeout, so that the speed of the machine does not decide its fate. */
const patiently = (query, client) =>
  client.query({
    ...query,
    text: query.text.replace("'lock_timeout', '25'", "'lock_timeout', '0'"),
  })

describe.each([
  ['values', (array) => array],
  ['lists', list],
])('on %s', (_, layer) => {
  const open = (...args) => layer(openArray(...args))

  test('250 calls of a kind are four statements, and each has its own answer', async () => {
    const sent = []
    const pool = intercepted(openPool(), (query, client) => {
      sent.push(query)
      return patiently(query, client)
    })
    const docs = multi(expiry(mtime(open(pool))))
    await docs.open('').setv('first', [])
    const each = async (call) => {
      sent.length = 0
      // Each key is in five documents.
      const answers = await outcomes(
        times(250, (i) => call(docs.open(`d${i % 5}`), `"{é,${Math.floor(i / 5)}`, i)),
      )
      expect(sent.filter(({ text }) => !text.includes('SKIP LOCKED'))).toHaveLength(4)
      return answers
    }
    const value = (i) => times(i % 4, (n) => `${i}\n${n}`)
    const all = (answer) => times(250, answer)
    await each((doc, key) => doc.setv(key, ['old', 'old']))
    const start = Date.now()
    const write = (doc, key, i) => doc.withTtl((i + 1) * 1e9).setv(key, value(i), 5000 + i)
    expect(await each(write)).toEqual(all(value))
    expect(await each((doc, key) => doc.getv(key))).toEqual(all(value))
    expect(await each((doc, key) => doc.getTimev(key))).toEqual(all((i) => 5000 + i))
    const deadlines = await each((doc, key) => doc.getExpiry(key))
    expect(deadlines.map((time) => Math.floor((time - start) / 1e9))).toEqual(all((i) => i + 1))

    // A third of the keys expire, a third are removed, and a third stay.
    await Promise.all(
      all((i) => i % 3 || docs.open(`d${i % 5}`).setExpiry(`"{é,${Math.floor(i / 5)}`, 1)),
    )
    const removed = await each((doc, key, i) => doc.tryUnsetv(i % 3 === 2 ? `no ${key}` : key))
    expect(removed).toEqual(all((i) => i % 3 === 1))
    expect(await each((doc, key) => doc.exists(key))).toEqual(all((i) => i % 3 === 2))
    const left = all((i) => (i % 3 === 2 ? value(i) : undefined))
    expect(await each((doc, key) => doc.tryGetv(key))).toEqual(left)
    expect(await each((doc, key) => doc.getv(key))).toEqual(
      left.map((held, i) => held ?? failure('NOT_FOUND', `in document "d${i % 5}"`)),
    )
  })

  test('a row that a constraint or a trigger refuses fails alone', async () => {
    const options = newTable()
    const [array, table] = [open(url, options), tableOf(options)]
    await array.size()
    await sql(`ALTER TABLE ${table} ADD CONSTRAINT picky CHECK (key <> 'k7');
      CREATE FUNCTION ${table}_keep() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE ''kept''; END';
      CREATE CONSTRAINT TRIGGER keep AFTER DELETE ON ${table} INITIALLY DEFERRED
      FOR EACH ROW WHEN (OLD.key = 'k9') EXECUTE FUNCTION ${table}_keep()`)
    expect(await outcomes(keys.map((key) => array.setv(key, [key])))).toEqual(
      keys.map((key) => (key === 'k7' ? failure('STORAGE', 'picky') : [key])),
    )
    expect(await outcomes(keys.map((key) => array.tryUnsetv(key)))).toEqual(
      keys.map((key) => (key === 'k9' ? failure('STORAGE', 'kept') : key !== 'k7')),
    )
    expect(await array.get()).toEqual(new Map([['k9', ['k9']]]))
  })

  test.each([
    ['changed', 'setv'],
    ['changed', 'unsetv'],
    ['inserted', 'setv'],
  ])('a key that a transaction has %s holds up no other %s', async (how, method) => {
    const options = newTable()
    // These pools wait for a lock for ever.
    const [array, other] = [open(openPool({ max: 2 }), options), open(openPool(), options)]
    await array.set(
      keys.filter((key) => how === 'changed' || key !== 'k15').map((key) => [key, []]),
    )
    const [locked, finish] = [signal(), signal()]
    const holding = other.transaction(async (tx) => {
      await tx.setv('k15', [1, 2, 3])
      locked.send()
      await finish.received
    })
    await locked.received
    const calls = keys.map((key) => array[method](key, [key]))
    const later = times(20, (i) => array.setv('k15', [i]))
    await Promise.all(calls.toSpliced(15, 1))
    await blocked(options.table)
    await Promise.all(keys.map((key) => array.setv(`new ${key}`, [])))
    finish.send()
    await Promise.all([holding, ...calls, ...later])
    const expected = (key) => (key === 'k15' ? [19] : method === 'setv' ? [key] : undefined)
    expect(await Promise.all(keys.map((key) => array.tryGetv(key)))).toEqual(keys.map(expected))
  })

  test.each(['setv', 'unsetv'])(
    'a %s that waits for a commit leaves no stray item',
    async (method) => {
      const options = newTable()
      const pool = intercepted(openPool(), patiently)
      const [array, other] = [open(pool, options), open(url, options)]
      await array.set(keys.map((key) => [key, [0]]))
      const [locked, finish] = [signal(), signal()]
      const holding = other.transaction(async (tx) => {
        await tx.setv('k15', [1, 2, 3])
        locked.send()
        await finish.received
      })
      await locked.received
      const calls = keys.map((key) => array[method](key, [key]))
      await blocked(options.table)
      finish.send()
      await Promise.all([holding, ...calls])
      const left = method === 'setv' ? keys : []
      expect(await array.get()).toEqual(new Map(left.map((key) => [key, [key]])))
      const rows = layer === list ? `${tableOf(options)}$items` : tableOf(options)
      expect(await sql(`SELECT FROM ${rows}`)).toHaveLength(left.length)
    },
  )

  test('a large value travels alone, in both directions', async () => {
    const sizes = []
    const pool = intercepted(openPool(), async (query, client) => {
      const result = await client.query(query)
      sizes.push(JSON.stringify([query.values, result.rows]).length)
      return result
    })
    const array = open(pool)
    const values = keys.map((key, i) => [[key], [key.padEnd(70_000)], times(1001, () => i)][i % 3])
    await Promise.all(keys.map((key, i) => array.setv(key, values[i])))
    expect(await Promise.all(keys.map((key) => array.getv(key)))).toEqual(values)
    expect(Math.max(...sizes)).toBeLessThan(140_000)
  })

  test('readers of one key each get a copy, and a damaged value fails only its own', async () => {
    const options = newTable()
    const array = open(url, options)
    await array.set({ good: [{}], bad: ['spoil'] })
    const rows = layer === list ? `${tableOf(options)}$items` : tableOf(options)
    await sql(`UPDATE ${rows} SET value = '{' WHERE value LIKE '%spoil%'`)
    const answers = await outcomes(times(10, (i) => array.getv(i % 2 ? 'bad' : 'good')))
    expect(answers).toEqual(times(10, (i) => (i % 2 ? failure('CORRUPT', 'bad') : [{}])))
    expect(new Set(answers.map((answer) => answer[0] ?? answer)).size).toBe(10)
  })

  test('a feed has every write and removal of a batch', async () => {
    const array = feed(open())
    const start = await array.cursor()
    await Promise.all(keys.map((key) => array.setv(key, [key])))
    await Promise.all(keys.slice(20).map((key) => array.unsetv(key)))
    const { changes } = await array.changes(start)
    expect(new Map(changes.map(({ key, value }) => [key, value]))).toEqual(
      new Map(keys.map((key, i) => [key, i < 20 ? [key] : undefined])),
    )
  })
})

test('a lone call is sent before the event loop turns, and a batch in spite of fake timers', async () => {
  let asked = 0
  const real = openPool()
  const connect = () => {
    asked++
    return real.connect()
  }
  const array = openArray({ connect, totalCount: 0 })
  await array.setv('k', 1)
  for (const method of ['setv', 'getv', 'exists', 'getv', 'unsetv']) {
    asked = 0
    const call = array[method]('k', 1)
    expect(asked).toBe(1)
    await call
  }
  vi.useFakeTimers({ toFake: ['setImmediate', 'setTimeout'] })
  onTestFinished(() => void vi.useRealTimers())
  expect(await Promise.all(keys.map((key) => array.setv(key, key)))).toEqual(keys)
})

test('a read never takes the answer of one that was sent before a write', async () => {
  const [answered, finish] = [signal(), signal()]
  let slow = 0
  const pool = intercepted(openPool(), async (query, client) => {
    const wait = slow-- > 0
    const result = await client.query(query)
    if (wait && result.rowCount > 1) answered.send()
    if (wait) await finish.received
    return result
  })
  const array = openArray(pool)
  await array.setv('k', 'old')
  slow = 2
  const before = times(5, () => array.getv('k'))
  await answered.received
  await array.setv('k', 'new')
  expect(await Promise.all(times(5, () => array.getv('k')))).toEqual(times(5, () => 'new'))
  finish.send()
  expect((await Promise.all(before)).slice(1)).toEqual(times(4, () => 'old'))
})

test('calls in and outside a transaction never share a statement', async () => {
  const array = openArray()
  const [begun, finish] = [signal(), signal()]
  const write = (side) => Promise.all(keys.map((key) => array.setv(`${side} ${key}`, 1)))
  const see = (side) => Promise.all(keys.map((key) => array.exists(`${side} ${key}`)))
  await array.size()
  const pending = write('before')
  const undone = array.transaction(async () => {
    begun.send()
    await write('inside')
    expect(await see('inside')).toEqual(keys.map(() => true))
    await finish.received
    throw new Error('undo')
  })
  await begun.received
  await Promise.all([pending, write('beside')])
  expect(await see('inside')).toEqual(keys.map(() => false))
  finish.send()
  await expect(undone).rejects.toThrow('undo')
  expect([await array.size(), await array.names('inside*')]).toEqual([60, []])
})

test('close waits for calls that are gathered or queued, and refuses later ones', async () => {
  const options = newTable()
  const array = openArray(url, options)
  const calls = [1, 2, 3].flatMap((n) => keys.map((key) => array.setv(key, n)))
  const closed = array.close()
  await expect(array.setv('late', 1)).rejects.toEqual(failure('CLOSED'))
  await closed
  expect(await openArray(url, options).get()).toEqual(new Map(keys.map((key) => [key, 3])))
  await Promise.all(calls)
})

test('a batch whose answer is lost is written once, and each caller is told', async () => {
  const [relay, options] = [await openRelay(), newTable()]
  const [array, table] = [openArray(relay.url, options), tableOf(options)]
  await array.setv('earlier', 0)
  await sql(
    `CREATE SEQUENCE ${table}_writes; ALTER TABLE ${table} ADD CHECK (nextval('${table}_writes') > 0) NOT VALID`,
  )
  relay.state.cutAfter = 'unnest'
  const [lone, ...errors] = await outcomes(keys.map((key) => array.setv(key, 1)))
  expect([lone, ...errors]).toEqual([1, ...times(29, () => failure('STORAGE', 'unknown whether'))])
  expect(new Set(errors).size).toBe(29)
  await expect.poll(() => sql(`SELECT FROM ${table}`), { timeout: 60_000 }).toHaveLength(31)
  await array.close()
  expect(await sql(`SELECT last_value::int FROM ${table}_writes`)).toEqual([{ last_value: 30 }])
})

test('a batch gives way to a transaction that locks its keys in the other order', async () => {
  const [options, holder] = [newTable(), await openClient()]
  const array = openArray(openPool(), options)
  await array.set({ a: 0, b: 0, c: 0 })
  const lock = (key) =>
    holder.query(`UPDATE ${tableOf(options)} SET value = '1' WHERE key = '${key}'`)
  await holder.query("BEGIN; SET LOCAL deadlock_timeout = '1h'")
  await lock('c')
  const calls = ['a', 'b', 'c'].map((key) => array.setv(key, 2))
  await blocked(options.table)
  await lock('b')
  await holder.query('COMMIT')
  expect(await Promise.all(calls)).toEqual([2, 2, 2])
  expect(await array.getv('c')).toBe(2)
})

test('processes that write and remove the same keys in opposite orders never deadlock', async () => {
  const options = newTable()
  await openArray(url, options).size()
  const script = `
    const pool = new (require('pg').Pool)({ connectionString: url })
    const states = []
    pool.on('connect', (client) => client.connection.on('errorMessage', ({ code }) => states.push(code)))
    const array = parray(new PostgresStore(pool, input.options))
    for (let round = 0; round < 10; round++) {
      await Promise.all(input.keys.map((key) => array.tryUnsetv(key)))
      await Promise.all(input.keys.map((key) => array.setv(key, round)))
    }
    await pool.end()
    return states.filter((state) => state !== '55P03')`
  const run = (keys) => runScript(script, { options, keys })
  expect(await Promise.all([run(keys), run(keys.toReversed())])).toEqual([[], []])
  expect(await openArray(url, options).get()).toEqual(new Map(keys.map((key) => [key, 9])))
})

test('a batch leaves the lock timeout of its connection as it was', async () => {
  const pool = openPool({ max: 1, lock_timeout: 7000 })
  const array = openArray(pool)
  await Promise.all(keys.map((key) => array.setv(key, 1)))
  await Promise.all(keys.map((key) => array.unsetv(key)))
  expect((await pool.query('SHOW lock_timeout')).rows).toEqual([{ lock_timeout: '7s' }])
})

test('a batch finds the keys of a large document among many small ones by their address', async () => {
  const [options, { pool, sent }] = [newTable(), watchedPool()]
  const docs = multi(mtime(openArray(pool, options)))
  await docs.size()
  await sql(`INSERT INTO ${tableOf(options)} (doc, key, mtime, value)
    SELECT CASE WHEN i < 1000 THEN 'large' ELSE i::text END, 'k' || i, i, '1' FROM generate_series(0, 6000) i;
    ANALYZE ${tableOf(options)}`)
  for (const method of ['getv', 'exists', 'unsetv']) {
    await Promise.all(keys.map((key) => docs.open('large')[method](key)))
    const { text, values } = sent.find(({ text }) => text.includes('unnest($1::text[], $2'))
    sent.length = 0
    const plan = JSON.stringify(await sql(`EXPLAIN ${text}`, values))
    expect(plan.match(/\$(address|doctime|time|key)/g)).toEqual(['$address'])
  }
})
