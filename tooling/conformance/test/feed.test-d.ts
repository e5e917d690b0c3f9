import { MemoryStore, parray, type Store } from '@x/parray-core'
import { expiry } from '@x/parray-expiry'
import { type Change, feed } from '@x/parray-feed'
import { list } from '@x/parray-list'
import { multi } from '@x/parray-multi'
import { expectTypeOf } from 'vitest'

declare const remote: Store<'async'>

const numbers = feed(parray<number>(new MemoryStore()))
expectTypeOf(numbers.changes(numbers.cursor()).changes).toEqualTypeOf<Change<number>[]>()
expectTypeOf(numbers.watch(() => {})).toEqualTypeOf<() => void>()
expectTypeOf(numbers.transaction((tx) => tx.cursor())).toEqualTypeOf<string>()
// @ts-expect-error: a layer goes on once
feed(numbers)

const documents = multi(feed(expiry(list(parray<string>(remote)))))
const [change] = (await documents.changes(await documents.cursor())).changes
expectTypeOf(change.doc).toEqualTypeOf<string>()
expectTypeOf(change.value).toEqualTypeOf<string[] | undefined>()
expectTypeOf(documents.withTtl(1).watch(() => {})).toEqualTypeOf<Promise<() => void>>()
documents.open('doc').watch((changes) => expectTypeOf(changes).toEqualTypeOf<Change<string[]>[]>())
