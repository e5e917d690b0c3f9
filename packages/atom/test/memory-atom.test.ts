// The contract is checked by the conformance suite. These are the promises of this atom alone.

import fc from 'fast-check'
import { afterEach, describe, expect, test, vi } from 'vitest'
import { hashString, randomSeed } from '../src/hash.js'
import { cached, MemoryAtom } from '../src/index.js'

const MB = 2 ** 20

function liveBytes() {
  for (let i = 0; i < 3; i++) gc()
  const { heapUsed, external } = process.memoryUsage()
  return heapUsed + external
}

/** The 4,096 strings of twelve blocks, each `a` or `b`. */
function blends(a, b) {
  return Array.from({ length: 4096 }, (_, bits) =>
    Array.from({ length: 12 }, (_, i) => ((bits >> i) & 1 ? a : b)).join(''),
  )
}

function thueMorse(a, b, rounds) {
  return rounds === 0 ? [a, b] : thueMorse(a + b, b + a, rounds - 1)
}

afterEach(() => {
  vi.restoreAllMocks()
  vi.unstubAllGlobals()
})

describe('MemoryAtom', () => {
  test('holds 2^24 + 1 strings, more than a Map can', () => {
    const atom = new MemoryAtom()
    const spell = (i) => String.fromCharCode(i >> 12, i & 4095)
    let wrong = 0
    for (let i = 0; i <= 2 ** 24; i++) if (atom.id(spell(i)) !== i) wrong++
    for (let i = 0; i <= 2 ** 24; i += 1024) if (atom.lookup(spell(i)) !== i) wrong++
    expect([wrong, atom.size()]).toEqual([0, 2 ** 24 + 1])
    expect(atom.str(2 ** 24)).toBe(spell(2 ** 24))
  })

  test('gives equal strings one id, however the engine holds them', () => {
    const unit = fc.oneof(fc.constant('a'), fc.constantFrom('\0', '\u00e9', '\u20ac', '\ud800'))
    const padding = fc.constantFrom(0, 11, 46, 47, 2047, 4091, 4093, 4094, 4095)
    const text = fc.tuple(padding, fc.string({ unit, maxLength: 3 }))
    const property = fc.property(fc.array(text), (texts) => {
      const [atom, model] = [new MemoryAtom(), new Map()]
      for (const [length, tail] of [...texts, ...texts]) {
        const joined = 'x'.repeat(length) + tail
        if (!model.has(joined)) model.set(joined, model.size)
        const forms = [joined, [...joined].join(''), `\u20ac${joined}!`.slice(1, -1)]
        expect(atom.ids(forms)).toEqual(forms.map(() => model.get(joined)))
      }
      expect(atom.names()).toEqual([...model.keys()])
    })
    fc.assert(property)
  })

  test.each([
    ['no TextEncoder', undefined],
    ['a TextEncoder without encodeInto', class {}],
  ])('works where there is %s', async (_, encoder) => {
    vi.stubGlobal('TextEncoder', encoder)
    vi.resetModules()
    const bare = await import('../src/index.js')
    const urls = ['a', 'b', 'a'].map((letter) => letter.repeat(100))
    expect(new bare.MemoryAtom().ids(urls)).toEqual([0, 1, 0])
  })

  // Searching from the first id each time, or hashing only the low bits, would outlast the timeout.
  test('stays quick with ids that differ only above 2^32, and with fresh ids beside them', () => {
    const atom = new MemoryAtom()
    const count = 300_000
    for (let i = 1; i <= count; i++) atom.map(`far${i}`, i * 2 ** 32)
    for (let i = 0; i < count; i++) atom.id(`near${i}`)
    expect([atom.str(count * 2 ** 32), atom.id('next')]).toEqual([`far${count}`, count])
  })

  test('an error starts with the name of the call', () => {
    const atom = new MemoryAtom()
    atom.id('a')
    expect(() => atom.deserialize({ a: 1 })).toThrow(/^deserialize: cannot give "a" the id 1/)
    const started = atom.entries()
    atom.id('b')
    started.next()
    atom.close()
    expect(() => started.next()).toThrow(/^entries: the atom is closed/)
    expect(() => atom.entries().next()).toThrow(/^entries: the atom is closed/)
    for (const name of ['id', 'ids', 'strs', 'names', 'size', 'serialize', 'clear']) {
      expect(() => atom[name]([])).toThrow(`${name}: the atom is closed`)
    }
  })

  test('entries gives the pairs it started with, and stops at close', () => {
    const atom = new MemoryAtom()
    atom.deserialize({ a: 0, b: 5, c: 3 })
    const entries = atom.entries()
    expect(entries.next().value).toEqual(['a', 0])
    atom.id('d')
    atom.load({ e: 3 })
    expect(entries.next().value).toEqual(['c', 3])
    atom.close()
    expect(() => entries.next()).toThrow(expect.objectContaining({ code: 'CLOSED' }))
  })
})

describe('memory', () => {
  test.each([
    ['id', (atom, string) => atom.id(string)],
    ['map', (atom, string, i) => atom.map(string, i * 2)],
    ['deserialize', (atom, string, i) => atom.deserialize([[string, i]])],
  ])('%s of a slice does not keep its parent alive, cached or not', (_, add) => {
    const atom = cached(new MemoryAtom())
    const before = liveBytes()
    for (let i = 0; i < 50; i++) {
      const parent = `${i}`.padEnd(10 * MB, '.')
      add(atom, parent.slice(0, i % 2 ? 20 : 13), i)
    }
    // The last parent may still be in a register.
    expect(liveBytes() - before).toBeLessThan(11 * MB)
    expect(atom.size()).toBe(50)
  })

  test.each(['clear', 'close'])('%s gives the memory back', (name) => {
    const atom = new MemoryAtom()
    const before = liveBytes()
    for (let i = 0; i < 300_000; i++) atom.map(i.toString(36), i * 2)
    expect(liveBytes() - before).toBeGreaterThan(5 * MB)
    atom[name]()
    expect(liveBytes() - before).toBeLessThan(MB)
    expect(atom.mode).toBe('sync')
  })
})

describe('strings made to collide', () => {
  test.each([
    ['a sum of powers of 31', ['Aa', 'BB']],
    ['any polynomial hash', thueMorse('a', 'b', 7)],
    ['any polynomial hash, beyond ASCII', thueMorse('\u0100', '\u0101', 7)],
    ['a product that keeps top bits', ['a\u8061a\u8061', 'aaaa']],
    ['a product and a shift', ['a\u8061`\u8060', 'aaaa']],
    ['two lanes that start alike', ['aaaa', 'bbbb']],
    ['two lanes that can be swapped', ['aabb', 'bbaa']],
    ['UTF-8', ['text\ud800', 'text\ud801']],
    ['a sample of the string', ['a', 'b'].map((letter) => letter.padStart(400, '.'))],
  ])('in %s are spread out', (_, [a, b]) => {
    const strings = blends(a, b)
    for (const seed of [0, 1, -1, 0x5eed5eed]) {
      const slots = new Set(strings.map((string) => hashString(seed, string) & 0xffff))
      // Chance alone fills about 3,970.
      expect(slots.size).toBeGreaterThan(3900)
    }
  })

  test('are spread out when a single character differs, wherever it is', () => {
    for (const length of [1, 47, 48, 49, 50, 4095, 4096]) {
      const base = 'a'.repeat(length)
      for (const at of [0, length >> 1, length - 1]) {
        const other = `${base.slice(0, at)}b${base.slice(at + 1)}`
        expect(hashString(1, other)).not.toBe(hashString(1, base))
      }
    }
  })

  test('in all 32 bits of the hash still get an id each', () => {
    const byHash = new Map()
    const pair = []
    for (let i = 0; pair.length === 0; i++) {
      const string = Math.imul(i, 0x2545f491).toString(36)
      const hash = hashString(0, string)
      if (byHash.has(hash)) pair.push(byHash.get(hash), string)
      byHash.set(hash, string)
    }
    vi.spyOn(Math, 'random').mockReturnValue(0)
    expect(new MemoryAtom().ids([...pair, ...pair])).toEqual([0, 1, 0, 1])
  })

  test('cannot count on a seed', () => {
    vi.spyOn(Math, 'random').mockReturnValueOnce(0.25).mockReturnValueOnce(0.5)
    expect(randomSeed()).not.toBe(randomSeed())
  })

  test('for a guessed seed make the atom take another, once', () => {
    const strings = []
    for (let i = 0; strings.length < 1000; i++) {
      if ((hashString(0, `s${i}`) & 2047) === 0) strings.push(`s${i}`)
    }
    // Even a Math.random that is stuck must give another seed.
    const random = vi.spyOn(Math, 'random').mockReturnValue(0)
    const atom = new MemoryAtom()
    random.mockClear()
    const ids = strings.map((_, i) => i)
    expect([atom.ids(strings), atom.ids(strings)]).toEqual([ids, ids])
    expect(random).toHaveBeenCalledOnce()
  })
})
