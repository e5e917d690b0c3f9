// Checked by the compiler, never run.

import { MemoryStore, type Mode, parray, type Store } from '@x/parray-core'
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
