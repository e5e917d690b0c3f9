import type { Atom } from '@x/atom'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { pairsOf, type Subject } from './harness.js'

type Pair = [string, number]

/** The contract, as plainly as it can be put. */
class Model {
  pairs: Pair[] = []

  lookup = (string: string) => this.pairs.find((pair) => pair[0] === string)?.[1]
  exists = (string: string) => this.lookup(string) !== undefined
  existsId = (id: number) => this.pairs.some((pair) => pair[1] === id)
  str = (id: number) => this.pairs.find((pair) => pair[1] === id)?.[0] ?? refuse('NOT_FOUND')
  strs = (ids: number[]) => ids.map(this.str)
  ids = (strings: string[]) => strings.map(this.id)
  size = () => this.pairs.length
  names = () => this.pairs.map(([string]) => string)
  map = (string: string, id: number) => this.deserialize([[string, id]])
  deserialize = (pairs: Pair[]) => this.load([...this.pairs, ...pairs])
  merge = (pairs: Pair[]) => void this.ids(pairs.map(([string]) => string))
  clear = () => this.load([])

  id = (string: string) => {
    let free = 0
    while (this.existsId(free)) free++
    const id = this.lookup(string) ?? free
    this.map(string, id)
    return id
  }

  load = (pairs: Pair[]) => {
    if (pairs.some((a) => pairs.some((b) => (a[0] === b[0]) !== (a[1] === b[1])))) {
      refuse('CONFLICT')
    }
    this.pairs = [...new Map(pairs)].sort((a, b) => a[1] - b[1])
  }
}

function refuse(code: string): never {
  throw Object.assign(new Error(code), { code })
}

const string = fc.constantFrom('', '__proto__', 'long enough to be a slice', ...'abcdefghijkl')
const id = fc.oneof({ arbitrary: fc.nat(12), weight: 8 }, fc.constantFrom(2 ** 32, 2 ** 50))
const few = <T>(item: fc.Arbitrary<T>) => fc.array(item, { maxLength: 4 })
const calls = (names: string[], ...args: fc.Arbitrary<unknown>[]) =>
  fc.tuple(fc.constantFrom(...names), fc.tuple(...args))
const call = fc.oneof(
  calls(['id', 'id', 'lookup', 'exists'], string),
  calls(['str', 'existsId'], id),
  calls(['ids'], few(string)),
  calls(['strs'], few(id)),
  calls(['map'], string, id),
  calls(['deserialize', 'deserialize', 'merge', 'load'], few(fc.tuple(string, id))),
  calls(['size', 'size', 'names', 'names', 'clear']),
)

async function outcome(target: Atom | Model, name: string, args: unknown[]): Promise<unknown> {
  try {
    return { value: await Reflect.get(target, name)(...args) }
  } catch (error) {
    return { code: (error as { code?: string }).code ?? error }
  }
}

/** Random calls against a model. */
export function modelCases({ open }: Subject): void {
  test('random calls agree with a model, in results and error codes', async () => {
    const atom = await open()
    const property = fc.asyncProperty(fc.array(call, { size: 'medium' }), async (steps) => {
      const model = new Model()
      await atom.clear()
      for (const [name, args] of steps) {
        expect(await outcome(atom, name, args)).toEqual(await outcome(model, name, args))
      }
      expect(await pairsOf(atom)).toEqual(model.pairs)
    })
    await fc.assert(property, { numRuns: 60 })
  })
}
