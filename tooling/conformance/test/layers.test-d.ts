// Checked by the compiler, never run.

import { MemoryStore, type Mode, type Parray, parray, type Store } from '@x/parray-core'
import { expiry } from '@x/parray-expiry'
import { list } from '@x/parray-list'
import { mtime } from '@x/parray-mtime'
import { multi } from '@x/parray-multi'
import { expectTypeOf } from 'vitest'

declare const remote: Store<'async'>
declare const either: Store<'sync'> | Store<'async'>
interface Session {
  user: string
}

const base = parray<Session>(new MemoryStore())
expectTypeOf(base.getv('k')).toEqualTypeOf<Session>()
expectTypeOf(base.tryGetv('k')).toEqualTypeOf<Session | undefined>()
expectTypeOf(base.transaction((tx) => tx.size())).toEqualTypeOf<number>()
expectTypeOf(base.transaction(() => {})).toEqualTypeOf<void>()
expectTypeOf(parray(new MemoryStore()).getv('k')).toEqualTypeOf<unknown>()
expectTypeOf(list(parray(new MemoryStore())).append('k', 'a')).toEqualTypeOf<unknown[]>()
expectTypeOf(
  multi(mtime(list(parray(remote))))
    .open('d')
    .at('k', 0),
).resolves.toBeUnknown()
expectTypeOf(parray<number>(either).size()).toEqualTypeOf<number | Promise<number>>()
expectTypeOf(list(parray<number>(either)).mode).toEqualTypeOf<Mode>()

const codec = { encode: (date: Date) => date.toISOString(), decode: (s: string) => new Date(s) }
expectTypeOf(parray(new MemoryStore(), { codec }).getv('k')).toEqualTypeOf<Date>()

const tickets = multi(mtime(list(parray<string>(new MemoryStore()))))
const ticket = tickets.open('T-1')
expectTypeOf(ticket.append('labels', 'bug')).toEqualTypeOf<string[]>()
expectTypeOf(ticket.setv('labels', 'bug', new Date())).toEqualTypeOf<string[]>()
expectTypeOf(ticket.transaction((tx) => tx.at('k', tx.getTimev('k')))).toEqualTypeOf<string>()
expectTypeOf(tickets.get()).toEqualTypeOf<Map<string, Map<string, string[]>>>()
expectTypeOf(tickets.transaction((tx) => tx.open('d').length('k'))).toEqualTypeOf<number>()
for (const { doc, key, value, mtime } of tickets.scan({ doc: 'T-*', value: 'bug', after: 0 })) {
  expectTypeOf({ doc, key, value, mtime }).toEqualTypeOf<{
    doc: string
    key: string
    value: string[]
    mtime: number
  }>()
}
for (const row of ticket.scan()) expectTypeOf(row.mtime).toEqualTypeOf<number>()

const shared = multi(mtime(parray<Session>(remote)))
expectTypeOf(shared.open('d').getv('k')).toEqualTypeOf<Promise<Session>>()
expectTypeOf(shared.open('d').after(0)).toEqualTypeOf<Promise<Map<string, number>>>()
expectTypeOf(shared.transaction(async (tx) => await tx.size())).toEqualTypeOf<Promise<number>>()
expectTypeOf(shared.transaction(() => 1)).toEqualTypeOf<Promise<number>>()
for await (const row of shared.scan()) expectTypeOf(row.value).toEqualTypeOf<Session>()

const hits = expiry(parray<number>(new MemoryStore()))
expectTypeOf(hits.withTtl(5).update('k', (n = 0) => n + 1)).toEqualTypeOf<number>()
expectTypeOf(hits.update('k', (n) => n)).toEqualTypeOf<number | undefined>()
expectTypeOf(hits.getMany(new Set(['k']))).toEqualTypeOf<Map<string, number>>()
expectTypeOf(base.page({ limit: 1 }).rows[0].value).toEqualTypeOf<Session>()
expectTypeOf(ticket.update('labels', (labels = []) => [...labels, 'x'])).toEqualTypeOf<string[]>()

// A function that is generic in the value can call it too.
export const put = <V>(array: Parray<V>, value: V): V => array.update('k', (old) => old ?? value)
export const drop = <V>(array: Parray<V>, value?: V): V | undefined =>
  array.update('k', () => value)

const caches = multi(expiry(mtime(list(parray<string>(remote)))))
const cache = caches.withTtl(5).open('d')
const { rows } = await cache.withTtl(null).page({ by: 'time', reverse: true, limit: 20 })
expectTypeOf({ ...rows[0] }).toEqualTypeOf<{
  key: string
  value: string[]
  mtime: number
  expires: number | null
}>()
expectTypeOf(cache.setRows(rows)).toEqualTypeOf<Promise<void>>()
expectTypeOf(caches.transaction((tx) => tx.withTtl(5).sweep())).toEqualTypeOf<Promise<number>>()
for await (const row of cache.scan({ after: 0 }))
  expectTypeOf([row.expires, row.mtime]).toEqualTypeOf<(number | null)[]>()
caches.setRows((await caches.page({ doc: 'd*', limit: 1, cursor: null })).rows)
caches.setRows([{ doc: 'd', key: 'k', value: 'one', expires: new Date() }])

// @ts-expect-error A string is no list of keys.
base.getMany('ab')
// @ts-expect-error The function of update is synchronous.
cache.update('k', async () => ['v'])
// @ts-expect-error A page needs a limit.
base.page({})
// @ts-expect-error Only mtime orders by time.
hits.page({ by: 'time', limit: 1 })
// @ts-expect-error Only expiry takes a deadline.
ticket.setRows([{ key: 'k', value: 'v', expires: 1 }])
// @ts-expect-error Across documents, a row names its own.
caches.setRows([{ key: 'k', value: 'v' }])
// @ts-expect-error Only expiry sweeps.
tickets.sweep()
// @ts-expect-error A sync store refuses an async callback.
base.transaction(async () => {})
// @ts-expect-error The value has the wrong type.
ticket.append('labels', 7)
// @ts-expect-error The value has the wrong type.
ticket.setv('labels', [7], 0)
// @ts-expect-error An array is always the list, never its one item.
list(parray<string[]>(new MemoryStore())).setv('k', ['a'])
// @ts-expect-error Only mtime takes a time.
base.setv('k', { user: 'u' }, 0)
// @ts-expect-error Only mtime scans by time.
multi(base).scan({ after: 0 })
// @ts-expect-error A document has no documents.
ticket.scan({ doc: '*' })
// @ts-expect-error Rows from an async store are awaited.
for (const _ of shared.scan()) break

// @ts-expect-error list goes under mtime.
list(mtime(base))
// @ts-expect-error list goes under multi.
list(multi(base))
// @ts-expect-error list goes under expiry.
list(hits)
// @ts-expect-error mtime goes under expiry.
mtime(hits)
// @ts-expect-error Each layer goes on once.
expiry(hits)
// @ts-expect-error mtime goes under multi.
mtime(multi(base))
// @ts-expect-error Each layer goes on once.
list(list(parray(new MemoryStore())))
// @ts-expect-error Each layer goes on once.
mtime(mtime(base))
// @ts-expect-error Each layer goes on once.
multi(multi(base))

expectTypeOf(tickets).toExtend<Disposable & AsyncDisposable>()
expectTypeOf(shared).toExtend<AsyncDisposable>()
expectTypeOf(shared).not.toExtend<Disposable>()
