import type { Codec, Store } from '@x/parray-core'
import { type FeedArray, type FeedOptions, feed, type WatchOptions } from '@x/parray-feed'
import { multi } from '@x/parray-multi'
import { expect, onTestFinished } from 'vitest'
import { type Keys, type Subject, stack } from '../store/harness.js'

/** An array with every method. A test calls only those that its kind has. */
export type Fed = FeedArray<Keys>
export type FedDocuments = ReturnType<typeof multi<Fed>>

type Options = FeedOptions & { readonly codec?: Codec }

/** The array of the subject's kind with a feed. It is `FedDocuments` if the kind has `multi`. */
export function fedStack(store: Store, { kind }: Subject, { codec, ...options }: Options = {}) {
  const array = feed(stack(store, { ...kind, multi: false }, codec) as Keys, options)
  return (kind.multi ? multi(array) : array) as Fed & FedDocuments
}

/** An empty array with a feed, and the same keys without the layer. With `multi` they are a document. */
export async function open(subject: Subject, options?: Options) {
  const store = await subject.store()
  const [root, bare] = [fedStack(store, subject, options), stack(store, subject.kind)]
  const array: Fed = subject.kind.multi ? root.open('doc') : root
  const plain: Keys = subject.kind.multi ? bare.open('doc') : bare
  return { store, root, array, plain }
}

declare const setTimeout: (callback: () => void, delay: number) => unknown

export const sleep = (delay: number) => new Promise<void>((resume) => setTimeout(resume, delay))

/** Waits for a condition, however slow the machine. */
export const eventually = <T>(read: () => T) => expect.poll(read, { timeout: 100_000, interval: 5 })

/** What has changed since a cursor, by key. No key may come twice. */
export async function changedSince(array: Pick<Fed, 'changes'>, cursor: string) {
  const { changes } = await array.changes(cursor)
  const byKey = new Map(changes.map(({ key, value }) => [key, value]))
  expect(byKey.size).toBe(changes.length)
  return Object.fromEntries(byKey)
}

interface Change {
  readonly doc?: string
  readonly key: string
  readonly value: unknown
}

/** Brings a copy up to date. A key of a document is kept as `doc/key`. */
export function apply(
  mirror: Map<string, unknown>,
  changes: Iterable<Change>,
): Map<string, unknown> {
  for (const { doc, key, value } of changes) {
    const name = doc === undefined ? key : `${doc}/${key}`
    if (value === undefined) mirror.delete(name)
    else mirror.set(name, value)
  }
  return mirror
}

/** Watches until the end of the test, and keeps what it hears. */
export async function record(array: Pick<Fed, 'watch'>, options: WatchOptions = {}) {
  const heard = {
    calls: [] as Change[][],
    errors: [] as unknown[],
    mirror: new Map<string, unknown>(),
    cursor: options.since,
  }
  const stop = await array.watch(
    (changes, cursor) => {
      heard.calls.push(changes)
      heard.cursor = cursor
      apply(heard.mirror, changes)
    },
    { onError: (error) => heard.errors.push(error), ...options },
  )
  onTestFinished(stop)
  return Object.assign(heard, { stop })
}
