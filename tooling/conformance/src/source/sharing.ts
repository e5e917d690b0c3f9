import { count, long } from '@x/config/stress'
import {
  batch,
  current,
  type DataSource,
  flush,
  snapshot,
  subscribe,
  type TieOptions,
  tie,
  transaction,
  untie,
} from '@x/tie'
import fc from 'fast-check'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { failure } from './cases.js'

/** Some storage, empty at first. Each call gives a source of another writer. */
export type Share = () => (() => DataSource) | Promise<() => DataSource>

export interface SharingTraits {
  /** Other writers' changes come as patches, so that every item can be told. */
  exact?: boolean
  /** How many random histories to try. */
  runs?: number
}

interface Item {
  id?: number
  name: string
  [mark: string]: unknown
}

interface Content {
  items: Item[]
  ones: number[]
  user: Record<string, unknown>
  count: number
}

const content = (items: Item[] = []): Content => ({ items, ones: [], user: {}, count: 0 })
const abc = () => ['a', 'b', 'c'].map((name, id) => ({ id, name }))
const namesOf = (t: Content) => t.items.map((item) => item.name)

/** Ways to move items that take several edits. */
const MOVES: Record<string, (list: Item[]) => unknown> = {
  'a swap': (list) => Object.assign(list, { 1: list[2], 2: list[1] }),
  'a swap of the ends': (list) => Object.assign(list, { 0: list[2], 2: list[0] }),
  'a splice out and in': (list) => list.splice(0, 0, ...list.splice(2, 1)),
  'a removal in steps': (list) => Array.prototype.splice.call(list, 0, 1),
  'a rotation in steps': (list) => Array.prototype.unshift.call(list, list.pop()),
}

/** The writers of one test. */
class Writers {
  readonly all: Content[] = []
  readonly errors: unknown[] = []
  readonly #open: () => DataSource

  constructor(open: () => DataSource) {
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
  }
}

/** Declares the tests of `shared: true`. Edits made in one turn of the event loop are concurrent. */
export function sharingConformance(name: string, share: Share, traits: SharingTraits = {}): void {
  async function pair(start: object, options?: TieOptions) {
    const writers = new Writers(await share())
    onTestFinished(() => writers.close())
    const a = await writers.add(structuredClone(start), options)
    const b = await writers.add(structuredClone(start), options)
    return { a, b, writers }
  }

  describe(`${name}, shared`, () => {
    test("another writer's change appears by itself, and a batch whole", async () => {
      const { a, b } = await pair(content())
      const heard: unknown[] = []
      subscribe(b, (_, { remote }) => heard.push([remote, b.count, b.ones.length]))
      batch(a, () => a.ones.push(a.count++))
      await vi.waitFor(() => expect(heard).toEqual([[true, 1, 1]]), 60_000)
    })

    test('edits of different properties survive, and so does every push', async () => {
      const { a, b, writers } = await pair({ ...content(), user: { deep: { x: 0, y: 0 } } })
      Object.assign(a.user.deep as object, { x: 1 })
      b.user = { deep: { x: 0, y: 2 }, name: 'b' }
      for (const tied of [a, b, a, b]) tied.ones.push(1)
      expect(await writers.settle()).toEqual({
        ...content(),
        ones: [1, 1, 1, 1],
        user: { deep: { x: 1, y: 2 }, name: 'b' },
      })
    })

    test('filter keeps an item that another writer has just pushed', async () => {
      const { a, b, writers } = await pair(content(abc()))
      a.items.push({ id: 3, name: 'd' })
      b.items = b.items.filter((item) => item.name !== 'b')
      expect(namesOf(await writers.settle())).toEqual(['a', 'c', 'd'])
    })

    test('an edit follows its item, or goes with it', async () => {
      const { a, b, writers } = await pair(content(abc()))
      a.items.shift()
      a.items.reverse()
      for (const item of b.items) item.mark = item.name
      expect((await writers.settle()).items).toEqual([
        { id: 2, name: 'c', mark: 'c' },
        { id: 1, name: 'b', mark: 'b' },
      ])
      expect(writers.errors).toEqual([])
    })

    test('an index stays good while other edits are saved', async () => {
      const { a, b, writers } = await pair(content(abc()))
      a.items.unshift({ id: 3, name: 'd' })
      for (let i = 0; i < 70; i++) for (const tied of [a, b]) tied.ones.push(1)
      b.items.splice(1, 1)
      const stored = await writers.settle()
      expect([namesOf(stored), stored.ones.length]).toEqual([['d', 'a', 'c'], 140])
    })

    test('a removal made in steps, as lodash does, keeps what another writer did', async () => {
      const { a, b, writers } = await pair(content(abc()))
      const held = a.items[2]
      held.done = true
      a.items.push({ id: 3, name: 'd' })
      Array.prototype.splice.call(b.items, 0, 1)
      await writers.settle()
      held.mark = 1
      const { items } = await writers.settle()
      expect(items).toEqual([abc()[1], { ...abc()[2], done: true, mark: 1 }, { id: 3, name: 'd' }])
      for (const [i, tied] of [a, b].entries()) Array.prototype.splice.call(tied.items, i, 1)
      expect([namesOf(await writers.settle()), writers.errors]).toEqual([['d'], []])
    })

    test("a swap keeps another writer's edit, or is CONFLICT", async () => {
      const { a, b, writers } = await pair(content(abc()))
      a.items[0].done = true
      writers.attempt(() => Object.assign(b.items, [b.items[1], b.items[0]]))
      const stored = await writers.settle()
      expect(namesOf(stored)).toEqual(writers.errors.length > 0 ? ['a', 'b', 'c'] : ['b', 'a', 'c'])
      expect(stored.items.filter((item) => item.done)).toEqual([{ ...abc()[0], done: true }])
      for (const error of writers.errors) expect(error).toEqual(failure('CONFLICT'))
    })

    for (const [how, move] of Object.entries(MOVES)) {
      test.for([
        ['with ids', abc],
        ['without ids', () => abc().map(({ name }) => ({ name }))],
        ['without strings', () => abc().map(({ id }) => ({ name: id as never, alike: 0 }))],
      ] as const)(`held items %s follow ${how}`, async ([, items]) => {
        const { a, b, writers } = await pair(content(items()))
        const held = [...a.items]
        const expected: Item[] = items()
        for (const list of [b.items, expected]) move(list)
        // With a sync source, this writer has not heard of the move yet.
        for (const item of [...held, ...expected]) item.early = item.name
        await writers.settle()
        for (const item of [...held, ...expected]) item.late = item.name
        const stored = await writers.settle()
        expect([stored.items, writers.errors]).toEqual([expected, []])
      })
    }

    test('a held item that was removed takes no edit, and is CONFLICT once it is back', async () => {
      const { a, b, writers } = await pair(content(abc().map((item) => ({ ...item, tags: [] }))))
      const [first, second] = a.items
      const [taken] = b.items.splice(0, 2)
      await writers.settle()
      b.items.push(taken)
      await writers.settle()
      second.mark = 1
      expect(() => Object.assign(first, { mark: 1 })).toThrow(failure('CONFLICT'))
      expect(() => (first.tags as number[]).push(1)).toThrow(failure('CONFLICT'))
      const { items } = await writers.settle()
      expect(items).toEqual([2, 0].map((i) => ({ ...abc()[i], tags: [] })))
    })

    test('two writers that remove one item remove no other', async () => {
      const { a, b, writers } = await pair({ ...content(abc()), ones: [1, 2, 3] })
      for (const tied of [a, b]) batch(tied, () => [tied.items.splice(1, 1), tied.ones.shift()])
      const stored = await writers.settle()
      expect([namesOf(stored), stored.ones]).toEqual([
        ['a', 'c'],
        [2, 3],
      ])
    })

    test('where the item cannot be told, the whole batch is CONFLICT', async () => {
      const { a, b, writers } = await pair(content([{ name: 'a' }, { name: 'b' }]))
      const held = b.items[0]
      a.items[0] = { name: 'other' }
      writers.attempt(() => batch(b, () => Object.assign(held, { mark: ++b.count })))
      const { items, count } = await writers.settle()
      // Between async writers, either may come second.
      expect(items).toEqual([count ? { name: 'a', mark: 1 } : { name: 'other' }, { name: 'b' }])
      expect(writers.errors).toEqual([failure('CONFLICT')])
      if (count === 0) expect(() => Object.assign(held, { mark: 1 })).toThrow(failure('CONFLICT'))
    })

    test('a held part stays live while others edit inside and around it', async () => {
      const { a, b, writers } = await pair(content([{ name: 'a' }, { name: 'b' }]))
      const [held, user] = [b.items[1], b.user]
      a.items[1].done = true
      a.items.unshift({ name: 'first' })
      a.user = { name: 'ann' }
      await writers.settle()
      held.mark = user.name
      expect((await writers.settle()).items[2]).toEqual({ name: 'b', done: true, mark: 'ann' })
    })

    test('a part in two places is two values to another writer', async () => {
      const { a, b, writers } = await pair(content(abc()))
      const held = a.items[0]
      a.user = held
      held.both = true
      await writers.settle()
      b.items[0].one = true
      const { items, user } = await writers.settle()
      expect([held.one, items[0].both, user]).toEqual([true, true, { ...abc()[0], both: true }])
    })

    test('transactions lose no count, and give their results', async () => {
      const { a, b, writers } = await pair(content())
      const counts = [a, b, a, b, a, b].map((tied) => transaction(tied, () => ++tied.count))
      expect((await Promise.all(counts)).sort()).toEqual([1, 2, 3, 4, 5, 6])
      const failing = async () => transaction(a, () => a.ones.push(a.count++, Number.NaN))
      await expect(failing).rejects.toEqual(failure('INVALID_VALUE'))
      expect(await writers.settle()).toEqual({ ...content(), count: 6 })
    })

    test('defaults are merged as if they were stored, and come back', async () => {
      const defaults = { ones: [0], user: { theme: 'dark' }, count: 0 }
      const { a, b, writers } = await pair({}, { defaults })
      for (const tied of [a, b]) tied.ones.push(1)
      a.count = 5
      a.user.theme = 'light'
      for (const tied of [a, b, a]) await flush(tied)
      Reflect.deleteProperty(b, 'count')
      delete b.user.theme
      for (const tied of [b, a]) await flush(tied)
      expect([snapshot(a), snapshot(b)]).toEqual(Array(2).fill({ ...defaults, ones: [0, 1, 1] }))
      expect(Object.keys(await writers.add({}, {})).sort()).toEqual(['ones', 'user'])
    })

    test('of writers that open at once, each migrates what the one before has left', async () => {
      const writers = new Writers(await share())
      onTestFinished(() => writers.close())
      const migrate = (data: Record<string, unknown>) => {
        data.count = Number(data.count ?? 0) + 1
      }
      await Promise.all([0, 1, 2].map(() => writers.add({}, { migrate })))
      expect((await writers.settle()).count).toBe(3)
    })

    test('an edit that builds on one of the target itself saves both', async () => {
      const writers = new Writers(await share())
      onTestFinished(() => writers.close())
      const target = content()
      const tied = await writers.add(target)
      tied.items.push({ name: 'first' })
      target.items.unshift({ name: 'a' })
      tied.items[0].done = true
      expect((await writers.settle()).items).toEqual([{ name: 'a', done: true }, { name: 'first' }])
    })

    const { runs = 5 } = traits
    test('random edits by three writers keep the five rules', long(runs, 30 * runs), async () => {
      const step = fc.tuple(fc.nat(2), fc.constantFrom(...ACTIONS), fc.noBias(fc.nat(999)))
      const history = fc.asyncProperty(
        fc.boolean(),
        fc.array(step, { minLength: 25, maxLength: 50 }),
        async (ids, steps) => {
          const writers = new Writers(await share())
          try {
            await new Model(writers, ids, ids || traits.exact === true).run(steps)
          } finally {
            await writers.close()
          }
        },
      )
      await fc.assert(history, { numRuns: count() })
    })
  })
}

const ACTIONS = [
  ...(['push', 'push', 'insert', 'mark', 'mark', 'markHeld', 'hold', 'remove', 'filter'] as const),
  ...([
    'move',
    'reverse',
    'one',
    'property',
    'spread',
    'count',
    'undone',
    'flush',
    'turn',
  ] as const),
]

type Step = [writer: number, action: (typeof ACTIONS)[number], choice: number]

/** Every item has a name of its own, and an edit writes that name into it, so a stray one shows. */
class Model {
  readonly #writers: Writers
  readonly #ids: boolean
  /** Whether every item can be told, so that no edit may be refused. */
  readonly #certain: boolean
  /** The marks of each item that was added and never removed. */
  readonly #items = new Map<string, string[]>()
  readonly #removed = new Set<string>()
  readonly #user: Record<string, unknown> = {}
  readonly #held: Item[][] = [[], [], []]
  readonly #transactions: unknown[] = []
  #ones = 0

  constructor(writers: Writers, ids: boolean, certain: boolean) {
    this.#writers = writers
    this.#ids = ids
    this.#certain = certain
  }

  async run(steps: Step[]): Promise<void> {
    const writers = this.#writers
    for (const _ of this.#held) await writers.add(content())
    const views = writers.all.map((tied) => {
      const view = { last: current(tied) }
      subscribe(tied, () => Object.assign(view, { last: current(tied) }))
      return view
    })
    for (const [n, [who, action, choice]] of steps.entries()) {
      if (action === 'flush') await flush(writers.all[who])
      else if (action === 'turn') await new Promise((resolve) => setImmediate(resolve))
      else writers.attempt(() => this.#edit(n, who, action, choice))
    }
    await Promise.all(this.#transactions)
    const stored = await writers.settle()

    for (const view of views) expect(view.last).toEqual(stored)
    expect(stored).toMatchObject({ user: this.#user, count: this.#transactions.length })
    expect(stored.ones).toEqual(Array(this.#ones).fill(1))
    const conflicts = this.#certain ? 0 : writers.errors.length
    expect(writers.errors).toEqual(Array(conflicts).fill(failure('CONFLICT')))
    const kept = namesOf(stored).filter((name) => conflicts === 0 || !this.#removed.has(name))
    expect(kept.sort()).toEqual([...this.#items.keys()].sort())
    for (const { id: _, name, ...marks } of stored.items) {
      expect(Object.values(marks)).toEqual(Object.values(marks).map(() => [name]))
      if (conflicts === 0) expect(Object.keys(marks).sort()).toEqual(this.#items.get(name)?.sort())
    }
    for (const [who, held] of this.#held.entries()) {
      const live = held.filter((item) => this.#certain && this.#items.has(item.name))
      for (const item of live) expect(writers.all[who].items.includes(item)).toBe(true)
    }
  }

  #edit(n: number, who: number, action: Step[1], choice: number): void {
    const tied = this.#writers.all[who]
    const { items } = tied
    const index = choice % (items.length || 1)
    const item = action === 'markHeld' ? this.#held[who].at(choice % 2 ? 0 : -1) : items[index]
    if (action === 'push' || action === 'insert') {
      const name = `item ${n}`
      const at = action === 'push' ? items.length : index
      items.splice(at, 0, this.#ids ? { id: n, name } : { name })
      this.#items.set(name, [])
    } else if (action === 'one') {
      tied.ones.push(1)
      this.#ones++
    } else if (action === 'property' || action === 'spread') {
      if (action === 'spread') tied.user = { ...tied.user, [`p${n}`]: n }
      else tied.user[`p${n}`] = n
      this.#user[`p${n}`] = n
    } else if (action === 'count') {
      this.#transactions.push(transaction(tied, () => tied.count++))
    } else if (action === 'undone') {
      const spoilt = () => [items.reverse().pop(), tied.ones.push(Number.NaN)]
      expect(() => batch(tied, spoilt)).toThrow(failure('INVALID_VALUE'))
    } else if (action === 'reverse') {
      items.reverse()
    } else if (item) {
      this.#editItem(tied, item, action, choice, `m${n}`)
      if (action === 'hold') this.#held[who].push(item)
    }
  }

  #editItem(tied: Content, item: Item, action: Step[1], choice: number, mark: string): void {
    const { items } = tied
    const takeOut = () => items.splice(items.indexOf(item), 1)
    if (action === 'mark' || action === 'markHeld') {
      item[mark] = [item.name]
      this.#items.get(item.name)?.push(mark)
    } else if (action === 'move') {
      batch(tied, () => items.splice((choice >> 3) % items.length, 0, ...takeOut()))
    } else if (action === 'remove' || action === 'filter') {
      if (action === 'remove') takeOut()
      else tied.items = items.filter((other) => other !== item)
      this.#items.delete(item.name)
      this.#removed.add(item.name)
    }
  }
}
