import { cached, MemoryAtom } from '@x/atom'
import { atomConformance } from '../src/atom/index.js'

/** A `MemoryAtom` that answers on a later turn, to stand for async storage. */
function delayed() {
  const atom = new MemoryAtom()
  const later = (name) => async (first, second) => {
    let argument = first
    if (first?.[Symbol.asyncIterator]) {
      argument = []
      for await (const pair of first) argument.push(pair)
    }
    const answer = atom[name](argument, second)
    await new Promise(setImmediate)
    return answer
  }
  const names = Object.getOwnPropertyNames(MemoryAtom.prototype)
  return {
    ...Object.fromEntries(names.map((name) => [name, later(name)])),
    mode: 'async',
    inTransaction: false,
    async *entries() {
      yield* atom.entries()
    },
    [Symbol.asyncDispose]: later('close'),
  }
}

for (const [name, open, mode] of [
  ['MemoryAtom', () => new MemoryAtom(), 'sync'],
  ['an async atom', delayed, 'async'],
]) {
  const traits = { mode, strings: 'any', shared: false }
  atomConformance(name, open, traits)
  atomConformance(`cached, over ${name}`, () => cached(open()), traits)
  atomConformance(`cached to 3, over ${name}`, () => cached(open(), { maxEntries: 3 }), traits)
}
