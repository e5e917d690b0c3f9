import { type DataSource, flush, snapshot, type TieOptions, tie, untie } from '@x/tie'
import { expect, onTestFinished } from 'vitest'

/** Each call gives a source of another writer. `close` frees what those hold, such as connections. */
type Open = (() => DataSource) & { close?(): Promise<void> }

/** Some storage, empty at first. */
export type Share = () => Open | Promise<Open>

export interface Item {
  id?: number
  name: string
  [mark: string]: unknown
}

export interface Content {
  items: Item[]
  done: Item[]
  ones: number[]
  user: Record<string, unknown>
  count: number
}

export const content = (items: Item[] = []): Content => ({
  items,
  done: [],
  ones: [],
  user: {},
  count: 0,
})
export const abc = () => ['a', 'b', 'c'].map((name, id) => ({ id, name }))
export const namesOf = (t: Content) => t.items.map((item) => item.name)

/** The writers of one test. */
export class Writers {
  readonly all: Content[] = []
  readonly errors: unknown[] = []
  readonly #open: Open

  constructor(open: Open) {
    this.#open = open
  }

  async add(target: object, options: TieOptions = { merge: true }): Promise<Content> {
    const onError = (error: unknown) => this.errors.push(error)
    const tied = (await tie(target, this.#open(), { shared: true, onError, ...options })) as Content
    this.all.push(tied)
    return tied
  }

  /** Runs an edit, and notes its error, which an async source would pass to `onError`. */
  attempt(edit: () => unknown): void {
    try {
      edit()
    } catch (error) {
      this.errors.push(error)
    }
  }

  /** Saves in the writers' order, and gives what they then all hold. */
  async settle(): Promise<Content> {
    for (const tied of [...this.all, ...this.all]) await flush(tied)
    const stored = snapshot(await this.add({}, {}))
    await untie(this.all.pop() as Content)
    for (const tied of this.all) expect(snapshot(tied)).toEqual(stored)
    return stored
  }

  async close(): Promise<void> {
    for (const tied of this.all.splice(0)) await untie(tied)
    await this.#open.close?.()
  }
}

/** Two writers that start from the same content, for the length of a test. */
export async function pairOn(share: Share, start: object, options?: TieOptions) {
  const writers = new Writers(await share())
  onTestFinished(() => writers.close())
  const a = await writers.add(structuredClone(start), options)
  const b = await writers.add(structuredClone(start), options)
  return { a, b, writers }
}
