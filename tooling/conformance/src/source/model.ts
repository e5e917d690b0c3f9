import { batch, current, flush, subscribe, transaction } from '@x/tie'
import { expect } from 'vitest'
import { failure } from './cases.js'
import { TRANSFERS } from './moves.js'
import { type Content, content, type Item, type Writers } from './writers.js'

export const ACTIONS = [
  ...([
    'push',
    'push',
    'push',
    'insert',
    'mark',
    'mark',
    'mark',
    'markHeld',
    'hold',
    'copy',
  ] as const),
  ...([
    'remove',
    'filter',
    'move',
    'moveInSteps',
    'swap',
    'transfer',
    'transfer',
    'reverse',
  ] as const),
  ...([
    'one',
    'property',
    'spread',
    'position',
    'count',
    'undone',
    'flush',
    'turn',
    'renumber',
  ] as const),
]

type Step = [writer: number, action: (typeof ACTIONS)[number], choice: number]

/** Every item has a name of its own, and an edit writes that name into it, so a stray one shows. */
export class Model {
  readonly #writers: Writers
  #ids: boolean
  /** Whether every item can be told, so that no edit may be refused. */
  #certain: boolean
  /** The marks of each item that was added and never removed. */
  readonly #items = new Map<string, string[]>()
  readonly #removed = new Set<string>()
  /** The items that were taken out and put back, which may undo another writer's removal. */
  readonly #moved = new Set<string>()
  /** The items whose move threw at its second statement, when a sync source had saved the first. */
  readonly #halfMoved = new Set<string>()
  readonly #user: Record<string, unknown> = {}
  readonly #held: Item[][] = [[], [], []]
  readonly #transactions: unknown[] = []
  #ones = 0
  /**
   * A history either renumbers items or takes them out of their array. With both, one item can take over
   * the id of another that has left, and nothing tells that from an edit.
   */
  #kind: 'renumbers' | 'takes out' | undefined

  constructor(writers: Writers, ids: boolean, certain: boolean) {
    this.#writers = writers
    this.#ids = ids
    this.#certain = certain
  }

  async run(steps: Step[]): Promise<void> {
    const writers = this.#writers
    for (const _ of this.#held) await writers.add({ ...content(), user: { position: [0, 0] } })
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
    expect(stored.user.position).toHaveLength(2)
    const all = [...stored.items, ...stored.done]
    const names = all.map((item) => item.name)
    const mayStay = (name: string) =>
      this.#removed.has(name) && (conflicts > 0 || this.#moved.has(name))
    const counted = names.filter(
      (name, i) => !this.#halfMoved.has(name) || names.indexOf(name) === i,
    )
    const kept = counted.filter((name) => !mayStay(name))
    // Without an id, two writers that each bring back a removed item may not recognize the other's.
    if (this.#ids) expect(names).toEqual([...new Set(names)])
    expect(kept.sort()).toEqual([...this.#items.keys()].sort())
    for (const { id: _, name, ...marks } of all) {
      expect(Object.values(marks)).toEqual(Object.values(marks).map(() => [name]))
      if (conflicts === 0 && !mayStay(name))
        expect(Object.keys(marks).sort()).toEqual(this.#items.get(name)?.sort())
    }
    for (const [who, held] of this.#held.entries()) {
      const live = held.filter((item) => this.#certain && this.#items.has(item.name))
      const { items, done } = writers.all[who]
      for (const item of live) {
        if (items.includes(item) || done.includes(item)) continue
        expect(this.#moved).toContain(item.name)
        expect(() => Object.assign(item, { mark: 1 })).toThrow(failure('CONFLICT'))
      }
    }
  }

  #edit(n: number, who: number, action: Step[1], choice: number): void {
    const tied = this.#writers.all[who]
    const list = choice % 5 === 0 ? 'done' : 'items'
    const items = tied[list]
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
    } else if (action === 'position') {
      tied.user.position = [choice % 3, (choice >> 2) % 3]
    } else if (action === 'count') {
      this.#transactions.push(transaction(tied, () => tied.count++))
    } else if (action === 'undone') {
      const spoilt = () => [items.reverse().pop(), tied.ones.push(Number.NaN)]
      expect(() => batch(tied, spoilt)).toThrow(failure('INVALID_VALUE'))
    } else if (action === 'renumber') {
      // In most histories the ids stay, so that no edit may be refused.
      if (!this.#ids || choice % 2 > 0 || this.#kind) return
      this.#kind = 'renumbers'
      this.#ids = this.#certain = false
      const ids = items.map((item) => item.id).reverse()
      batch(tied, () => ids.map((id, i) => Object.assign(items[i], { id })))
    } else if (action === 'reverse') {
      items.reverse()
    } else if (item) {
      if (action === 'markHeld') this.#markHeld(item, `m${n}`)
      else this.#editItem(tied, list, action, choice, `m${n}`)
      if (action === 'hold') this.#held[who].push(item)
      // It may have been replaced by a copy.
      if (action === 'transfer' || action === 'copy') {
        this.#held[who] = this.#held[who].filter((held) => held !== item)
      }
    }
  }

  /** An item that has gone to another array must be read again. */
  #markHeld(item: Item, mark: string): void {
    try {
      item[mark] = [item.name]
      this.#items.get(item.name)?.push(mark)
    } catch (error) {
      if (!this.#moved.has(item.name)) throw error
      expect(error).toEqual(failure('CONFLICT'))
    }
  }

  #editItem(
    tied: Content,
    list: 'items' | 'done',
    action: Step[1],
    choice: number,
    mark: string,
  ): void {
    const items = tied[list]
    const [index, to] = [choice % items.length, (choice >> 3) % items.length]
    const item = items[index]
    if (['remove', 'filter', 'transfer'].includes(action)) {
      this.#kind ??= 'takes out'
      if (this.#kind === 'renumbers') return
    }
    const move = () => items.splice(to, 0, ...items.splice(index, 1))
    const movesAgain = action === 'moveInSteps' && this.#moved.has(item.name)
    if (['moveInSteps', 'swap', 'transfer'].includes(action)) this.#moved.add(item.name)
    // With other edits of the same task, these are written as the removal and addition of a changed item.
    if (movesAgain || ['copy', 'swap', 'transfer'].includes(action)) this.#certain &&= this.#ids
    if (action === 'mark' || action === 'copy') {
      if (action === 'mark') item[mark] = [item.name]
      else items.splice(index, 1, { ...item, [mark]: [item.name] })
      this.#items.get(item.name)?.push(mark)
    } else if (action === 'move') {
      batch(tied, move)
    } else if (action === 'moveInSteps') {
      move()
    } else if (action === 'swap') {
      this.#moved.add(items[to].name)
      ;[items[index], items[to]] = [items[to], item]
    } else if (action === 'transfer') {
      const ways = Object.values(TRANSFERS)
      const other = list === 'done' ? 'items' : 'done'
      const { length } = tied[other]
      try {
        ways[(choice >> 3) % ways.length](tied, list, other, index)
      } catch (error) {
        if (tied[other].length > length) this.#halfMoved.add(item.name)
        throw error
      }
    } else if (action === 'remove' || action === 'filter') {
      if (action === 'remove') items.splice(index, 1)
      else tied[list] = items.filter((other) => other !== item)
      this.#items.delete(item.name)
      this.#removed.add(item.name)
    }
  }
}
