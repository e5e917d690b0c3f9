import { type Codec, type Layout, type Mode, parray, type Store } from '@x/parray-core'
import { type ExpiryArray, expiry } from '@x/parray-expiry'
import { type ListArray, list } from '@x/parray-list'
import { type MtimeArray, mtime } from '@x/parray-mtime'
import { multi } from '@x/parray-multi'
import { expect, onTestFinished, vi } from 'vitest'

/** Gives a new, empty store each time. */
export type StoreFactory = () => Store | Promise<Store>

/** An array with every method. A test calls only those that its kind has. */
export type Keys = ExpiryArray<MtimeArray<ListArray<unknown, Mode>>>
export type Documents = ReturnType<typeof multi<Keys>>

export interface Kind extends Layout {
  readonly name: string
}

/** Every stack of `list`, `mtime` and `multi`. */
export const KINDS: readonly Kind[] = [
  { name: 'base', list: false, mtime: false, multi: false },
  { name: 'mtime', list: false, mtime: true, multi: false },
  { name: 'multi', list: false, mtime: false, multi: true },
  { name: 'multitime', list: false, mtime: true, multi: true },
  { name: 'listbase', list: true, mtime: false, multi: false },
  { name: 'listmtime', list: true, mtime: true, multi: false },
  { name: 'listmulti', list: true, mtime: false, multi: true },
  { name: 'listmultitime', list: true, mtime: true, multi: true },
]

/** `expiry` alone, and with the other layers. */
export const EXPIRY_KINDS: readonly Kind[] = [
  { name: 'expiry', list: false, mtime: false, multi: false, expiry: true },
  { name: 'multitimeexpiry', list: false, mtime: true, multi: true, expiry: true },
  { name: 'listmultitimeexpiry', list: true, mtime: true, multi: true, expiry: true },
]

/** The array of a kind over a store. It is `Documents` if the kind has `multi`, else `Keys`. */
export function stack(store: Store, kind: Layout, codec?: Codec): Keys & Documents {
  const layers = [
    kind.list && list,
    kind.mtime && mtime,
    kind.expiry && expiry,
    kind.multi && multi,
  ]
  let array: unknown = parray(store, { codec })
  for (const layer of layers) if (layer) array = (layer as (under: unknown) => unknown)(array)
  return array as Keys & Documents
}

/** What the cases of one kind on one store work with. */
export class Subject {
  readonly kind: Kind
  /** Whether the store's tables have none of the optional members. */
  readonly basic: boolean
  readonly #open: StoreFactory

  constructor(open: StoreFactory, kind: Kind, basic = false) {
    this.basic = basic
    this.#open = open
    this.kind = kind
  }

  /** A new store, which is closed after the test. */
  async store(): Promise<Store> {
    const store = await this.#open()
    onTestFinished(() => store.close())
    return store
  }

  /** An empty array. With `multi` it is a document between two others, which must stay as they are. */
  async keys(codec?: Codec): Promise<Keys> {
    const store = await this.store()
    const root = stack(store, this.kind, codec)
    if (!this.kind.multi) return root
    const neighbours = [root.open('do'), root.open('doc2')]
    for (const doc of neighbours) await doc.set({ a: 'next door', z: 'next door' })
    onTestFinished(async () => {
      const untouched = { a: this.held('next door'), z: this.held('next door') }
      for (const doc of neighbours) expect(Object.fromEntries(await doc.get())).toEqual(untouched)
    })
    return root.open('doc')
  }

  async documents(): Promise<Documents> {
    return stack(await this.store(), this.kind)
  }

  /** A single value as this kind holds it. */
  held(value: unknown): unknown {
    return this.kind.list ? [value] : value
  }
}

/** Stops `Date.now()` until the end of the test, and gives a function that sets it. */
export function stopClock(time: number): (time: number) => void {
  const now = vi.spyOn(Date, 'now').mockReturnValue(time)
  onTestFinished(() => now.mockRestore())
  return (next) => void now.mockReturnValue(next)
}

/** Checks that a call fails as the array's mode demands: by throwing, or by rejecting. */
export async function fails(
  array: { readonly mode: Mode },
  code: string,
  call: () => unknown,
  text = '',
): Promise<void> {
  const error = expect.objectContaining({ code, message: expect.stringContaining(text) })
  if (array.mode === 'sync') expect(call).toThrow(error)
  else await expect(call()).rejects.toEqual(error)
}

/** `fails` for a scan, which from an async store rejects at its first step. */
export function scanFails(array: Keys | Documents, code: string, query: unknown): Promise<void> {
  return fails(array, code, () => array.scan(query as object).next())
}

export async function collect<T>(rows: Iterable<T> | AsyncIterable<T>): Promise<T[]> {
  const all: T[] = []
  for await (const row of rows) all.push(row)
  return all
}

/** The steps of a callback that is written once for both modes: it yields where it would `await`. */
export type Steps<T = unknown> = Generator<unknown, T, unknown>

/** Runs the steps at once for a sync array, and awaits each for an async one. */
export function drive(array: { readonly mode: Mode }, steps: Steps): unknown {
  const now = () => {
    let step = steps.next()
    while (!step.done) step = steps.next(step.value)
    return step.value
  }
  const later = async () => {
    let step = steps.next()
    while (!step.done) {
      step = await Promise.resolve(step.value).then(
        (value) => steps.next(value),
        (error) => steps.throw(error),
      )
    }
    return step.value
  }
  return array.mode === 'sync' ? now() : later()
}

/** A transaction whose callback is sync or async, as the array demands. */
export function transaction<A extends Keys | Documents>(array: A, work: (tx: A) => Steps): unknown {
  return (array as Keys).transaction((tx) => drive(array, work(tx as A)))
}

/** `count` keys that sort as their numbers do, each with its number as the value. */
export function numbered(count: number, prefix = 'k'): [string, number][] {
  return Array.from({ length: count }, (_, i) => [prefix + String(i).padStart(5, '0'), i])
}

export const keysOf = (rows: readonly { key: string }[]) => rows.map((row) => row.key)
