// Checked by `typecheck`, and never run.

import { expectTypeOf } from 'vitest'
import { type Atom, cached, MemoryAtom, type Mode } from '../src/index.js'

declare const remote: Atom<'async'>

using near = cached(new MemoryAtom())
expectTypeOf(near).toEqualTypeOf<Atom<'sync'>>()
expectTypeOf(near.id('a')).toEqualTypeOf<number>()
expectTypeOf(near.entries()).toEqualTypeOf<IterableIterator<[string, number]>>()

await using far = cached(cached(remote))
expectTypeOf(far).toEqualTypeOf<Atom<'async'>>()
expectTypeOf(far.id('a')).toEqualTypeOf<Promise<number>>()

await far.deserialize(remote.entries())
await far.deserialize(near.entries())
near.deserialize(await far.serialize())
// @ts-expect-error A sync atom cannot wait.
near.deserialize(far.entries())

const either: Atom[] = [near, far]
expectTypeOf(either[0].size()).toEqualTypeOf<number | Promise<number>>()

export const generic = <M extends Mode>(atom: Atom<M>): Atom<M> => cached(atom)
