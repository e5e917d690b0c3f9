import { EXPIRY_KINDS, KINDS, stack } from '@x/conformance/store'
import { MemoryStore } from '@x/parray-core'
import { describe, expect, test } from 'vitest'
import { SqliteStore } from '../src/parray.js'
import { openDatabase, openStore } from './support.js'

const everything = KINDS.at(-1)

test.each([...KINDS, ...EXPIRY_KINDS])(
  '$name has the indexes of its layers and no others',
  (kind) => {
    const database = openDatabase()
    stack(new SqliteStore(database, { table: 't' }), kind).size()
    const sql = "SELECT name FROM sqlite_schema WHERE type = 'index' AND name GLOB 't$*' ORDER BY 1"
    const wanted = {
      address: true,
      doctime: kind.mtime,
      expires: kind.expiry,
      item: kind.list,
      key: kind.multi,
      position: kind.list,
      time: kind.mtime && kind.multi,
    }
    const names = Object.keys(wanted).filter((name) => wanted[name])
    expect(database.prepare(sql).all()).toEqual(names.map((name) => ({ name: `t$${name}` })))
  },
)

/** 6,000 keys, and the plans of the statements that a call runs on them. */
function observed(kind = everything, prepare = () => {}) {
  const database = openDatabase(':memory:')
  let plans: string[] | undefined
  const watched = {
    exec: (sql) => database.exec(sql),
    get inTransaction() {
      return database.inTransaction ?? database.isTransaction
    },
    prepare(sql) {
      const statement = database.prepare(sql)
      const watch =
        (method) =>
        (...parameters) => {
          // The counts that choose an index stop at their limit, whatever their plan.
          const wanted = plans && !/^SELECT count.* LIMIT/s.test(sql)
          const plan = wanted && database.prepare(`EXPLAIN QUERY PLAN ${sql}`).all(...parameters)
          if (plan?.length) plans.push(plan.map((step) => step.detail).join('; '))
          return statement[method](...parameters)
        }
      return { run: watch('run'), get: watch('get'), all: watch('all') }
    },
  }
  const docs = stack(new SqliteStore(watched, { table: 't' }), kind)
  docs.transaction((tx) => {
    for (let i = 0; i < 3000; i++) {
      tx.open('big').setv(`k${i}.`, ['common', `item${i}.`], i)
      tx.open(`d${i}.`).setv(i === 5 ? 'rare' : 'usual', 'common', i)
    }
  })
  prepare(docs, database)
  return (call) => {
    plans = []
    const result = call(docs, docs.open('big'))
    if (result?.next) Array.from(result)
    return plans
  }
}

describe('a query reads only its stretch of an index', () => {
  test.each([
    ['a key prefix', (_, big) => big.names('k12*5'), 't$address (doc=? AND key>? AND key<?)'],
    ['a removal by prefix', (_, big) => big.unset('k12*'), 't$address (doc=? AND key>? AND key<?)'],
    ['a time range', (_, big) => big.between(5, 9), 't$doctime (doc=? AND mtime>? AND mtime<?)'],
    ['both ends of time', (_, big) => big.notBetween(5, 2990), 't$doctime (doc=? AND mtime>?'],
    ['a time range of all', (docs) => docs.scan({ after: 2990 }), 't$time (mtime>? AND mtime<?)'],
    ['one key of all', (docs) => docs.getv('rare'), 't$key (key=?)'],
    ['a key prefix of all', (docs) => docs.get('ra*'), 't$key (key>? AND key<?)'],
    ['the keys of all', (docs) => docs.keys('u*'), 't$key (key>? AND key<?)'],
    ['a document prefix', (docs) => docs.names('d12*'), 't$address (doc>? AND doc<?)'],
    ['an item', (_, big) => big.value('item7.'), 't$item (<expr>=?)'],
    ['an item prefix', (docs) => docs.scan({ value: 'item12*' }), 't$item (<expr>>? AND <expr><?)'],
    ['a long item prefix', (_, big) => big.value(`${'i'.repeat(300)}*`), 't$item (<expr>>? AND'],
    ['a rare key of a common item', (docs) => docs.scan({ key: 'rare', value: 'common' }), 't$key'],
    ['a rare item at any time', (docs) => docs.scan({ value: 'item7.', after: 0 }), 't$item'],
    ['the end of a list', (_, big) => big.append('k1.', 'x'), 't$position (owner=?)'],
    ['a later page', (_, big) => big.scan({ key: 'k*' }), 't$address (doc=? AND key>? AND key<?)'],
    ['a later page of all', (docs) => docs.scan({ doc: 'd*' }), 't$address ((doc,key)>(?,?)'],
    ['a later page by time', (docs) => docs.scan({ after: 0 }), 't$time ((mtime,doc,key)>(?,?,?)'],
    ['many keys', (_, big) => big.getMany(['k1.', 'k2.']), 't$address (doc=? AND key=?)'],
    ['a removal of many', (_, big) => big.unsetMany(['k1.', 'x']), 't$address (doc=? AND key=?)'],
  ])('%s', (_, call, search) => {
    const plans = observed()(call).join('\n')
    expect(plans).toContain(search)
    expect(plans).not.toMatch(/SCAN (k|main|t)\b/)
  })
})

/** Gives the second page of a query. */
const secondPage = (array, query) =>
  array.page({ ...query, limit: 20, cursor: array.page({ ...query, limit: 20 }).cursor })

describe('a page starts at its cursor, and nothing is sorted', () => {
  const latest = { by: 'time', reverse: true }
  test.each([
    ['by key', 'big', { key: 'k*', from: 'k1' }, 't$address (doc=? AND key>? AND key<?)'],
    ['in reverse', 'big', { reverse: true }, 't$address (doc=? AND key<?)'],
    ['the latest', 'big', latest, 't$doctime (doc=? AND mtime>? AND (mtime,key)<(?,?))'],
    ['the latest of a prefix', 'big', { ...latest, key: 'k2*' }, '(mtime,key)<(?,?)'],
    ['the latest of all', undefined, latest, 't$time (mtime>? AND (mtime,doc,key)<(?,?,?))'],
    ['all in reverse', undefined, { reverse: true }, 't$address ((doc,key)<(?,?))'],
  ])('%s', (_, doc, query, search) => {
    const plans = observed()((docs, big) => secondPage(doc ? big : docs, query)).join('\n')
    expect(plans).toContain(search)
    expect(plans).not.toContain('TEMP B-TREE')
  })
})

describe('with expiry', () => {
  const kind = EXPIRY_KINDS.at(-1)
  const expireWhere = (condition) => (_, database) =>
    database.exec(`UPDATE "t$keys" SET expires = 1 WHERE ${condition}`)
  const calls = [
    ['size', (_, big) => big.size()],
    ['names', (_, big) => big.names('k*')],
    ['a page', (_, big) => big.page({ limit: 20 })],
    ['the latest', (docs) => docs.scan({ by: 'time', reverse: true, limit: 20 })],
    ['a common item', (docs) => docs.scan({ value: 'common' })],
    ['the documents', (docs) => docs.names()],
    ['the keys of all', (docs) => docs.keys('k*')],
  ]

  test.each(calls)('%s passes over the expired keys when they are nearly all', (_, call) => {
    const plans = observed(kind, expireWhere('mtime NOT BETWEEN 1500 AND 1510'))(call).join('\n')
    expect(plans).toContain('t$expires (<expr>>?)')
    expect(plans).not.toMatch(/t\$(address|key|time|doctime|item) /)
  })

  test.each([2, 40])(
    'every route gives the answers of memory, when 1 key in %i is left',
    (step) => {
      const rows = Array.from({ length: 4000 }, (_, i) => ({
        doc: `d${i % 7}`,
        key: `k${i}`,
        value: [`item${i % 11}`],
        mtime: (i * 13) % 500,
        expires: i % step ? 1 : null,
      }))
      const queries = [{}, { key: 'k1*', from: 'k12' }, { doc: 'd3', to: 'k3' }, { value: 'item4' }]
        .flatMap((query) => [query, { ...query, by: 'time' }])
        .flatMap((query) => [query, { ...query, reverse: true }])
      const [ours, memory] = [openStore(':memory:'), new MemoryStore()].map((store) => {
        const docs = stack(store, kind)
        docs.setRows(rows)
        const pages = (query) => {
          const all = [docs.page({ ...query, limit: 30 })]
          while (all.at(-1).cursor)
            all.push(docs.page({ ...query, limit: 30, cursor: all.at(-1).cursor }))
          return all
        }
        const counts = [docs.size(), docs.names(), docs.keys('k2*'), docs.open('d1').size()]
        return [counts, queries.map(pages), queries.map((query) => [...docs.scan(query)])]
      })
      expect(ours).toEqual(memory)
    },
  )

  test.each(calls.slice(2, 4))('%s keeps to its order when half have expired', (_, call) => {
    expect(observed(kind, expireWhere('mtime % 2'))(call).join()).not.toContain('t$expires')
  })
})
