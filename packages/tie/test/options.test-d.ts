import * as v from 'valibot'
import { expectTypeOf } from 'vitest'
import { z } from 'zod'
import {
  current,
  type Frozen,
  IndexedDbSource,
  ObjectSource,
  tie,
  transaction,
} from '../src/index.js'

const source = new ObjectSource({})
const defaults = { theme: 'dark', window: { width: 800 }, recent: [] as string[] }

// Defaults give the result its type.
const settings = tie({}, source, { defaults })
expectTypeOf(settings.window.width).toEqualTypeOf<number>()
expectTypeOf(settings.recent).toEqualTypeOf<string[]>()
// @ts-expect-error There is no such key.
settings.colour
const later = await tie({}, new IndexedDbSource('app'), { defaults, shared: true })
expectTypeOf(later.theme).toEqualTypeOf<string>()

// A declared type may have optional keys, which need no default.
const declared: { theme: 'dark' | 'light'; token?: string } = { theme: 'dark' }
expectTypeOf(tie({}, source, { defaults: declared }).token).toEqualTypeOf<string | undefined>()

// The type can be named, as for conf and lowdb.
interface Board {
  cards: { title: string; tags: string[] }[]
  view: 'list' | 'grid'
}
const board = tie<Board>({}, source, { defaults: { cards: [], view: 'list' } })
expectTypeOf(board).toEqualTypeOf<Board>()
expectTypeOf(
  tie<Board>({}, new IndexedDbSource('app'), { defaults: { cards: [], view: 'grid' } }),
).toEqualTypeOf<Promise<Board>>()
// @ts-expect-error A default is missing.
tie<Board>({}, source, { defaults: { cards: [] } })

// So does a schema.
const zod = z.object({ port: z.number(), host: z.string().optional() })
expectTypeOf(tie({}, source, { schema: zod }).port).toEqualTypeOf<number>()
expectTypeOf(tie<z.infer<typeof zod>>({}, source, { schema: zod }).port).toEqualTypeOf<number>()
const valibot = v.object({ port: v.number() })
expectTypeOf(tie({}, source, { schema: valibot }).port).toEqualTypeOf<number>()
const both = tie({}, source, { schema: zod, defaults: { port: 80 } })
expectTypeOf(both.host).toEqualTypeOf<string | undefined>()

// Stored data has no known type, and a migration may edit it or replace it.
tie({}, source, {
  defaults,
  migrate(data) {
    expectTypeOf(data.colour).toBeUnknown()
    data.theme ??= data.colour
  },
}).theme satisfies string
tie({}, source, { migrate: ({ colour, ...rest }) => ({ ...rest, theme: colour }) })

// @ts-expect-error The copy is frozen.
current(settings).theme = 'light'
// @ts-expect-error At every depth.
current(board).cards[0]?.tags.push('new')
// @ts-expect-error In a Map too.
current(new Map([['a', { n: 1 }]])).clear()
type Json = null | number | string | Json[] | { [key: string]: Json }
declare const mixed: { at: [number, string]; id: string & { brand: 1 }; any: unknown; json: Json }
expectTypeOf(current(mixed).at).toEqualTypeOf<readonly [number, string]>()
current(mixed).id satisfies typeof mixed.id
expectTypeOf(current(mixed).any).toBeUnknown()
current(mixed).json satisfies Frozen<Json>
expectTypeOf(await transaction(later, () => later.recent.push('a.txt'))).toEqualTypeOf<number>()
