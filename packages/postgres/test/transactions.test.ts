import { AsyncResource } from 'node:async_hooks'
import { cached } from '@x/atom'
import { expect, test } from 'vitest'
import {
  failure,
  intercepted,
  newTable,
  openArray,
  openAtom,
  openPool,
  schema,
  signal,
  sql,
  times,
  url,
} from './support.js'

const UNDO = new Error('undo')

/** Runs `work` in a transaction that is then rolled back. */
const undone = (array, work) =>
  expect(array.transaction((tx) => work(tx).then(() => Promise.reject(UNDO)))).rejects.toBe(UNDO)

/** Gives a function that runs calls in the async context of this moment. */
const thisContext = () => AsyncResource.bind((call) => call())

/** An array whose table refuses the key `bad`. */
async function picky(source = url) {
  const options = newTable()
  const array = openArray(source, options)
  await array.size()
  await sql(`ALTER TABLE ${schema}.${options.table} ADD CONSTRAINT picky CHECK (key <> 'bad')`)
  return array
}

test('the outer array, another store and an atom join a transaction, on a pool of one', async () => {
  const pool = openPool({ max: 1 })
  const [array, other, atom] = [openArray(pool), openArray(pool), cached(openAtom(pool))]
  const work = async () => {
    await array.setv('a', 1)
    await other.transaction(() => other.setv('b', 2))
    expect([await atom.id('c'), atom.inTransaction]).toEqual([0, true])
  }
  // The first round also creates two of the tables.
  for (let round = 0; round < 2; round++) {
    await undone(array, work)
    expect([await array.size(), await other.size(), await atom.lookup('c')]).toEqual([
      0,
      0,
      undefined,
    ])
  }
  await array.transaction(work)
  expect([await array.getv('a'), await other.getv('b'), await atom.str(0)]).toEqual([1, 2, 'c'])
})

test('a table that a nested transaction created and undid is created again', async () => {
  const pool = openPool({ max: 1 })
  const [array, other] = [openArray(pool), openArray(pool)]
  await array.transaction(async (tx) => {
    await undone(tx, () => other.setv('undone', 1))
    await other.setv('kept', 1)
  })
  expect(await other.names()).toEqual(['kept'])
})

test('a transaction runs again when a table that it needs appears after its snapshot', async () => {
  const [pool, options] = [openPool(), newTable()]
  const [array, joined, outside] = [
    openArray(pool),
    openArray(pool, options),
    openArray(url, options),
  ]
  const seen = await array.transaction(async (tx) => {
    await tx.size()
    if (!(await outside.exists('k'))) await outside.setv('k', 1)
    return joined.getv('k')
  })
  expect(seen).toBe(1)
})

test('cached keeps no pair that it read while a transaction was clearing the atom', async () => {
  const pool = openPool()
  const [array, atom, outside] = [openArray(pool), cached(openAtom(pool)), thisContext()]
  await atom.id('old')
  await array.transaction(async () => {
    await atom.clear()
    expect(await outside(() => atom.lookup('old'))).toBe(0)
  })
  expect([await atom.lookup('old'), atom.inTransaction]).toEqual([undefined, false])
})

test('from another async context, tx joins and the outer array does not', async () => {
  const [array, outside] = [openArray(), thisContext()]
  await undone(array, async (tx) => {
    await outside(() => tx.setv('joined', 1))
    await outside(() => array.setv('apart', 1))
  })
  expect(await array.names()).toEqual(['apart'])
})

test('a call from the context of a transaction that has ended runs by itself', async () => {
  const array = openArray(openPool({ max: 1 }))
  let inside = thisContext()
  await undone(array, async () => {
    inside = thisContext()
  })
  let later: unknown
  await undone(array, async () => {
    later = inside(() => array.setv('later', 1))
  })
  await later
  expect(await array.names()).toEqual(['later'])
})

test('calls that the callback does not wait for share its fate', async () => {
  const pool = openPool()
  const [array, atom] = [openArray(pool), openAtom(pool)]
  let calls = []
  const work = async () => {
    calls = [...times(20, (i) => array.setv(`k${i}`, i)), atom.deserialize({ a: 1 })]
  }
  await undone(array, work)
  await Promise.all(calls)
  expect([await array.size(), await atom.size()]).toEqual([0, 0])
  await array.transaction(work)
  expect([await array.size(), await atom.size()]).toEqual([20, 1])
})

test('nested transactions and calls side by side each stand or fall alone', async () => {
  const array = openArray()
  const nested = (tx, i) => {
    const work = async (inner) => {
      await inner.setv(`first ${i}`, i)
      await Promise.all([
        tx.setv(`second ${i}`, i),
        array.transaction((t) => t.setv(`third ${i}`, i)),
      ])
    }
    return i % 2 ? undone(tx, work) : tx.transaction(work)
  }
  await array.transaction((tx) =>
    Promise.all(times(6, (i) => [nested(tx, i), tx.setv(`beside ${i}`, i)]).flat()),
  )
  const kept = ['first', 'second', 'third'].flatMap((name) => [0, 2, 4].map((i) => `${name} ${i}`))
  expect(await array.names()).toEqual([...times(6, (i) => `beside ${i}`), ...kept])
})

test('a nested transaction that waits for a call queued behind it is BUSY, not stuck', async () => {
  const array = openArray(url, { ...newTable(), busyTimeout: 100 })
  const stuck = array.transaction((tx) => {
    const beside = tx.size().then(() => tx.size())
    return tx.transaction(() => beside)
  })
  await expect(stuck).rejects.toEqual(failure('BUSY', 'nested transaction'))
})

test('a lost race runs the callback again, even if that caught the error', async () => {
  const [array, outside] = [openArray(), thisContext()]
  await array.setv('n', 0)
  const caught = []
  await array.transaction(async (tx) => {
    const n = await tx.getv('n')
    if (n === 0) await outside(() => array.setv('n', 10))
    await tx.transaction((inner) => inner.setv('n', n + 1)).catch((error) => caught.push(error))
  })
  expect([await array.getv('n'), caught]).toEqual([11, [failure('BUSY', 'serialize')]])
})

test('write skew is impossible', async () => {
  const array = openArray()
  await array.set({ a: 'on call', b: 'on call' })
  const looked = { a: signal(), b: signal() }
  const leave = (me) =>
    array.transaction(async (tx) => {
      const { size } = await tx.value('on call')
      looked[me].send()
      await Promise.all([looked.a.received, looked.b.received])
      if (size > 1) await tx.setv(me, 'away')
    })
  await Promise.all([leave('a'), leave('b')])
  expect((await array.value('on call')).size).toBe(1)
})

test('a slow transaction is not starved by a fast writer', async () => {
  const array = openArray(url, { ...newTable(), busyTimeout: 60_000 })
  await array.setv('hot', 0)
  let finished = false
  const fast = (async () => {
    while (!finished) await array.setv('hot', 0)
  })()
  const slow = array.transaction(async (tx) => {
    await tx.getv('hot')
    await new Promise((resolve) => setTimeout(resolve, 50))
    await tx.set({ hot: 1, done: true })
  })
  await slow.finally(() => {
    finished = true
  })
  await fast
  expect(await array.getv('done')).toBe(true)
})

test('a transaction that always loses is BUSY after 20 attempts', async () => {
  const lose = "DO $$ BEGIN RAISE serialization_failure USING MESSAGE = 'lost'; END $$"
  const pool = intercepted(openPool(), (query, client) =>
    client.query(query.values?.includes('doomed') ? lose : query),
  )
  let runs = 0
  const work = (tx) => tx.setv('doomed', ++runs)
  await expect(openArray(pool).transaction(work)).rejects.toEqual(failure('BUSY', '20 attempts'))
  expect(runs).toBe(20)
})

test('after a failure that the callback caught, nothing is committed and it says so', async () => {
  const array = await picky()
  const work = async (tx) => {
    await tx.setv('a', 1)
    await expect(tx.setv('bad', 1)).rejects.toEqual(failure('STORAGE', 'picky'))
    await expect(tx.setv('b', 1)).rejects.toEqual(failure('STORAGE', 'an earlier failure'))
  }
  await expect(array.transaction(work)).rejects.toEqual(failure('STORAGE', 'an earlier failure'))
  expect(await array.names()).toEqual([])

  await array.transaction(async (tx) => {
    await expect(tx.transaction(work)).rejects.toEqual(failure('STORAGE', 'an earlier failure'))
    await tx.setv('c', 1)
  })
  expect(await array.names()).toEqual(['c'])
})

test('a COMMIT that the server answers with ROLLBACK is a failure', async () => {
  let spoil = false
  const pool = intercepted(openPool(), async (query, client) => {
    if (spoil && query.text === 'COMMIT') await client.query('SELECT 1 / 0').catch(() => {})
    return client.query(query)
  })
  const array = openArray(pool)
  const work = (tx) => {
    spoil = true
    return tx.setv('a', 1)
  }
  await expect(array.transaction(work)).rejects.toEqual(failure('STORAGE', 'rolled back'))
  expect(await array.size()).toBe(0)
})

test('a batch of several statements that fails in the last changes nothing', async () => {
  const array = await picky()
  const pairs = [...times(3, (i) => [`a${i}`, 'x'.repeat(5e6)]), ['bad', '']]
  await expect(array.set(pairs)).rejects.toEqual(failure('STORAGE', 'picky'))
  expect(await array.size()).toBe(0)
})

test('close waits for the calls and transactions that have begun', async () => {
  const options = { ...newTable(), maxConnections: 2 }
  const array = openArray(url, options)
  const work = (tx) => tx.setv('first', 1).then(() => tx.setv('second', 2))
  const calls = [...times(20, (i) => array.setv(`k${i}`, i)), array.transaction(work)]
  await array.close()
  expect(await openArray(url, options).size()).toBe(22)
  await Promise.all(calls)
})

test('close inside its own transaction commits nothing', async () => {
  const options = newTable()
  const array = openArray(url, options)
  const work = (tx) => tx.setv('a', 1).then(() => array.close())
  await expect(array.transaction(work)).rejects.toEqual(failure('CLOSED'))
  expect(await openArray(url, options).size()).toBe(0)
})
