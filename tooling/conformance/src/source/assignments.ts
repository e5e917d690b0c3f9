import { batch, flush } from '@x/tie'
import { expect, test } from 'vitest'
import { pairOn, type Share } from './writers.js'

/** Declares the tests of two writers that assign one array of scalars. */
export function assignmentCases(share: Share): void {
  /** Has both writers edit `ones`, the second without having heard of the first. */
  async function race(start: unknown, edit: (t: { ones: unknown[] }, writer: number) => unknown) {
    const { a, b, writers } = await pairOn(share, { ones: start })
    for (const [i, tied] of [a, b].entries()) edit(tied, i)
    for (const tied of [a, b]) await flush(tied)
    const { ones } = await writers.settle()
    expect(writers.errors).toEqual([])
    return ones
  }

  test.for([[0, 0], [0, 1], [1, 0], [5, 0], [0, 5], null, undefined].map((start) => ({ start })))(
    'a position of $start that both assign keeps its length',
    async ({ start }) => {
      const positions = [
        [5, 1],
        [1, 5],
      ]
      const ones = await race(start, (t, i) => Object.assign(t, { ones: positions[i] }))
      // A writer that leaves a slot as it was has not written it.
      const slots = [0, 1].map((slot) =>
        positions.map((p) => p[slot]).filter((n) => n !== start?.[slot]),
      )
      expect(ones).toEqual(slots.map((written) => expect.toBeOneOf(written)))
    },
  )

  test.for([['w3m'], ['w3m', '-o'], ['w3m', '-o', '-T'], undefined].map((start) => ({ start })))(
    'a command of $start that both assign is that of one of them',
    async ({ start }) => {
      const commands = [
        ['lynx', '-dump'],
        ['curl', '-s', '-L'],
      ]
      const ones = await race(start, (t, i) => Object.assign(t, { ones: commands[i] }))
      expect(commands).toContainEqual(ones)
    },
  )

  test('a list that both filter and add to keeps both new items', async () => {
    const ones = await race(['a', 'b'], (t, i) =>
      Object.assign(t, { ones: [...t.ones.filter((item) => item !== 'a'), `new ${i}`] }),
    )
    expect(ones.sort()).toEqual(['b', 'new 0', 'new 1'])
  })

  test('a list that both slide along keeps both new items', async () => {
    const ones = await race([1, 2, 3], (t, i) =>
      Object.assign(t, { ones: [...t.ones.slice(1), 4 + i] }),
    )
    expect(ones.sort()).toEqual([2, 3, 4, 5])
  })

  test.for([{ start: [] }, { start: ['start'] }])(
    'a list that both create as $start has that once, and every push',
    async ({ start }) => {
      const ones = await race(undefined, (t) =>
        batch(t, () => {
          t.ones ??= start
          t.ones.push('pushed')
        }),
      )
      expect(ones.sort()).toEqual(['pushed', 'pushed', ...start])
    },
  )
}
