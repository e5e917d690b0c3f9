import { batch, flush } from '@x/tie'
import { describe, expect, test } from 'vitest'
import { failure } from './cases.js'
import { abc, type Content, content, type Item, namesOf, pairOn, type Share } from './writers.js'

const ITEMS = [
  ['with ids', abc],
  ['without ids', () => abc().map(({ name }) => ({ name }))],
  ['without strings', () => abc().map(({ id }) => ({ name: id as never, alike: 0 }))],
] as const

/** Ways to move items that take several edits. */
const MOVES: Record<string, (list: Item[]) => unknown> = {
  'a swap': (list) => Object.assign(list, { 1: list[2], 2: list[1] }),
  'a swap of the ends': (list) => Object.assign(list, { 0: list[2], 2: list[0] }),
  'a splice out and in': (list) => list.splice(0, 0, ...list.splice(2, 1)),
  'a removal in steps': (list) => Array.prototype.splice.call(list, 0, 1),
  'a rotation in steps': (list) => Array.prototype.unshift.call(list, list.pop()),
}

/** Ways to move the item at an index to the end of another array. */
export const TRANSFERS: Record<
  string,
  (t: Content, from: List, to: List, index: number) => unknown
> = {
  'in a batch': (t, from, to, i) => batch(t, () => t[to].push(...t[from].splice(i, 1))),
  'out, then in': (t, from, to, i) => t[to].push(...t[from].splice(i, 1)),
  'in, then out': (t, from, to, i) => [t[to].push(t[from][i]), t[from].splice(i, 1)],
  'by filter, then a copy'(t, from, to, i) {
    const item = t[from][i]
    t[from] = t[from].filter((other) => other !== item)
    t[to] = [...t[to], { ...item }]
  },
  'by a copy, then filter'(t, from, to, i) {
    const item = t[from][i]
    t[to] = [...t[to], { ...item }]
    t[from] = t[from].filter((other) => other !== item)
  },
}

type List = 'items' | 'done'

/** Declares the tests of items that one writer moves or replaces while another edits them. */
export function moveCases(share: Share): void {
  const pair = (start: object) => pairOn(share, start)

  for (const [how, move] of Object.entries(MOVES)) {
    test.for(ITEMS)(`held items %s follow ${how}`, async ([, items]) => {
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

    test.for(ITEMS)(`${how} keeps unheard edits of items %s`, async ([, items]) => {
      const { a, b, writers } = await pair(content(items()))
      const expected: Item[] = items()
      for (const item of [...a.items, ...expected]) item.mark = 1
      for (const list of [b.items, expected]) move(list)
      expect([(await writers.settle()).items, writers.errors]).toEqual([expected, []])
    })
  }

  test.for(ITEMS.slice(0, 2))(
    'a copy %s that is spliced in keeps an unheard edit',
    async ([, items]) => {
      const { a, b, writers } = await pair(content(items()))
      a.items[1].theirs = 1
      b.items.splice(1, 1, { ...b.items[1], ours: 1 })
      const stored = await writers.settle()
      expect([stored.items[1], writers.errors]).toEqual([{ ...items()[1], theirs: 1, ours: 1 }, []])
    },
  )

  describe.each(Object.entries(TRANSFERS))('an item that moves to another array %s', (_, move) => {
    test.for(ITEMS)('%s takes edits with it, made before or after', async ([, items]) => {
      const { a, b, writers } = await pair(content(items()))
      a.items[0].tags = []
      await writers.settle()
      ;(a.items[0].tags as number[]).push(1)
      await flush(a)
      move(b, 'items', 'done', 0)
      await writers.settle()
      move(b, 'done', 'items', 0)
      const tags = a.done[0].tags as number[]
      for (const tag of [2, 3]) tags.push(tag)
      const { items: stored, done } = await writers.settle()
      const [first, ...rest] = items()
      expect([stored, done, writers.errors]).toEqual([
        [...rest, { ...first, tags: [1, 2, 3] }],
        [],
        [],
      ])
    })

    test.for(ITEMS)('%s is there once if two writers move it', async ([kind, items]) => {
      const { a, b, writers } = await pair({ ...content(items()), doing: [] })
      // Only an id tells an item that has both moved and changed.
      const edit = kind === 'with ids' ? { mark: 1 } : {}
      move(a, 'items', 'doing' as List, 1)
      Object.assign(Reflect.get(a, 'doing')[0], edit)
      move(b, 'items', 'done', 1)
      const stored = await writers.settle()
      const moved = [...Reflect.get(stored, 'doing'), ...stored.done]
      expect([stored.items.length, moved, writers.errors]).toEqual([
        2,
        [{ ...items()[1], ...edit }],
        [],
      ])
    })

    test('is CONFLICT to edit afterwards through a part that was held', async () => {
      const { a, b, writers } = await pair(content(abc()))
      const held = a.items[0]
      move(b, 'items', 'done', 0)
      await writers.settle()
      expect(() => Object.assign(held, { mark: 1 })).toThrow(failure('CONFLICT'))
    })
  })

  test('an item that is edited as it moves between nested arrays has both edits', async () => {
    const columns = [0, 1].map((id) => ({ id, name: `column ${id}`, cards: id ? [] : abc() }))
    const { a, b, writers } = await pair(content(columns))
    const cards = (t: Content, column: number) => t.items[column].cards as Item[]
    Object.assign(cards(a, 0)[1], { owner: 'a', column: 0 })
    await flush(a)
    const [card] = cards(b, 0).splice(1, 1)
    card.column = 1
    cards(b, 1).push(card)
    const stored = await writers.settle()
    expect([cards(stored, 0).length, cards(stored, 1), writers.errors]).toEqual([
      2,
      [{ ...abc()[1], owner: 'a', column: 1 }],
      [],
    ])
  })

  test('a move of an item that cannot be told is CONFLICT, and leaves it in one place', async () => {
    const { a, b, writers } = await pair(content([{ name: 'a' }, { name: 'b' }]))
    batch(a, () => a.done.push({ ...(a.items.shift() as Item), column: 'done' }))
    await flush(a)
    writers.attempt(() => b.items.push(b.items.shift() as Item))
    const { items, done } = await writers.settle()
    const all = [...items, ...done].map((item) => item.name)
    expect(all.sort()).toEqual(['a', 'b'])
    for (const error of writers.errors) expect(error).toEqual(failure('CONFLICT'))
  })

  test('an item that a key holds too takes an unheard edit with it', async () => {
    const { a, b, writers } = await pair(content(abc()))
    b.user = b.items[0]
    await writers.settle()
    a.items[0].mark = 1
    await flush(a)
    b.done.push(...b.items.splice(0, 1))
    expect([(await writers.settle()).done, writers.errors]).toEqual([
      [{ ...abc()[0], mark: 1 }],
      [],
    ])
  })

  test("an edit that comes between the two steps of another's move is made again", async () => {
    const { a, b, writers } = await pair(content(abc()))
    const [item] = a.items.splice(0, 1)
    b.items[0].mark = 1
    for (const tied of [a, b]) await flush(tied)
    a.done.push(item)
    await flush(a)
    expect((await writers.settle()).done).toEqual([{ ...abc()[0], mark: 1 }])
  })

  test('an edit of a removed item reaches neither a copy of it nor the next with its number', async () => {
    const { a, b, writers } = await pair({ ...content(abc()), done: abc() })
    a.items.shift()
    b.items[0].mark = 1
    await writers.settle()
    a.items.push({ id: 0, name: 'new' })
    const { items, done } = await writers.settle()
    expect([items.at(-1), done, writers.errors]).toEqual([{ id: 0, name: 'new' }, abc(), []])
  })

  test.for([
    ['in place', (t: Content) => t.items.forEach((item, id) => void Object.assign(item, { id }))],
    [
      'as copies',
      (t: Content) => Object.assign(t, { items: t.items.map((item, id) => ({ ...item, id })) }),
    ],
  ] as const)('an edit does not follow an id that was renumbered %s', async ([, renumber]) => {
    const { a, b, writers } = await pair(content(abc()))
    const held = b.items[1]
    batch(a, () => [a.items.shift(), renumber(a)])
    await flush(a)
    writers.attempt(() => Object.assign(held, { mark: 1 }))
    const stored = await writers.settle()
    const marked = stored.items.filter((item) => item.mark).map((item) => item.name)
    expect(namesOf(stored)).toEqual(['b', 'c'])
    expect([marked, writers.errors]).toEqual(
      writers.errors.length > 0 ? [[], [failure('CONFLICT')]] : [['b'], []],
    )
  })
}
