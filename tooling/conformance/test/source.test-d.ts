// Checked by the compiler, and never run: `tie` must know from a source's type whether it is async.
import type { Parray } from '@x/parray-core'
import type { ListArray } from '@x/parray-list'
import type { MtimeArray } from '@x/parray-mtime'
import type { MultiArray } from '@x/parray-multi'
import { type DataSource, type LogSource, type PortSource, tie, untie } from '@x/tie'
import { expectTypeOf } from 'vitest'

interface Settings {
  theme: string
}

declare const settings: Settings
declare const base: Parray<string>
declare const lists: MtimeArray<ListArray<string>>
declare const remote: MtimeArray<Parray<string, 'async'>>
declare const documents: MultiArray<Parray<string>>
declare const port: PortSource
declare const log: LogSource
declare const either: DataSource
declare const writes: { set(): void; setv(key: string, value: string): void; unsetv(): void }

expectTypeOf(tie(settings, base)).toEqualTypeOf<Partial<Settings>>()
expectTypeOf(tie(settings, base, { merge: false })).toEqualTypeOf<Partial<Settings>>()
expectTypeOf(tie(settings, base, { merge: true })).toEqualTypeOf<Settings>()
expectTypeOf(tie<Settings>(settings, log, { mode: 'save' })).toEqualTypeOf<Settings>()
expectTypeOf(tie(settings, log)).toEqualTypeOf<Settings>()
expectTypeOf(tie(new Map<string, string[]>(), lists)).toEqualTypeOf<Map<string, string[]>>()
expectTypeOf(tie<Record<string, string>>({}, base)).toEqualTypeOf<Record<string, string>>()
expectTypeOf(tie(settings, documents.open('a'))).toEqualTypeOf<Partial<Settings>>()
expectTypeOf(tie(settings, remote)).toEqualTypeOf<Promise<Partial<Settings>>>()
expectTypeOf(tie(settings, port, { merge: true })).toEqualTypeOf<Promise<Settings>>()
expectTypeOf(tie(settings, either, { merge: true })).toEqualTypeOf<Settings | Promise<Settings>>()
expectTypeOf(tie(settings, { ...writes, get: () => ({}) })).toEqualTypeOf<Partial<Settings>>()
expectTypeOf(tie(settings, { ...writes, get: async () => new Map() })).toEqualTypeOf<
  Promise<Partial<Settings>>
>()
expectTypeOf(untie(settings, base)).toBeVoid()
expectTypeOf(untie(settings, remote)).toEqualTypeOf<Promise<void>>()

// @ts-expect-error: only one of its documents can be tied
tie(settings, documents)
