import { count, long } from '@x/config/stress'
import { batch, flush, snapshot, subscribe, type TieOptions, transaction } from '@x/tie'
import fc from 'fast-check'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { assignmentCases } from './assignments.js'
import { failure } from './cases.js'
import { ACTIONS, Model } from './model.js'
import { moveCases } from './moves.js'
import {
  abc,
  type Content,
  content,
  type Item,
  namesOf,
  pairOn,
  type Share,
  Writers,
} from './writers.js'

export interface SharingTraits {
  /** Other writers' changes come as patches, so that every item can be told. */
  exact?: boolean
  /** How many random histories to try. */
  runs?: number
}

/** Declares the tests of `shared: true`. Edits made in one turn of the event loop are concurrent. */
export function sharingConformance(name: string, share: Share, traits: SharingTraits = {}): void {
  const pair = (start: object, options?: TieOptions) => pairOn(share, start, options)

  describe(`${name}, shared`, () => {
    moveCases(share)
    assignmentCases(share)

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

    test.for<[string, (t: Content) => unknown, string[]]>([
      [
        'archives all',
        (t) => [t.done.push(...t.items), Object.assign(t, { items: [] })],
        ['d', 'a', 'b', 'c'],
      ],
      [
        'assigns what it filtered earlier',
        (t) => {
          const rest = t.items.filter((item) => item.name !== 'a')
          t.count++
          t.items = rest
        },
        ['b', 'c', 'd'],
      ],
      [
        'moves the last item',
        (t) => [t.done.push(t.items.at(-1) as Item), t.items.pop()],
        ['a', 'b', 'd', 'c'],
      ],
      [
        'removes the last item in steps',
        (t) => Array.prototype.splice.call(t.items, 2, 1),
        ['a', 'b', 'd'],
      ],
    ])('a task that %s keeps a push that it has not seen', async ([, task, names]) => {
      const { a, b, writers } = await pair(content(abc()))
      a.items.push({ id: 3, name: 'd' })
      task(b)
      const { items, done } = await writers.settle()
      expect([[...items, ...done].map((item) => item.name), writers.errors]).toEqual([names, []])
    })

    test('a copy that is assigned after another edit keeps a change that it has not seen', async () => {
      const { a, b, writers } = await pair({ ...content(), user: { name: 'ann' } })
      a.user.name = 'bea'
      const user = { ...b.user, age: 30 }
      b.count++
      b.user = user
      expect((await writers.settle()).user).toEqual({ name: 'bea', age: 30 })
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
