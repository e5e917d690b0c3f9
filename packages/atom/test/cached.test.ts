import { describe, expect, test, vi } from 'vitest'
import { cached, MemoryAtom } from '../src/index.js'

/** An atom, and the calls that reach it from outside. */
function spied() {
  const atom = new MemoryAtom()
  const calls = []
  const spy = new Proxy(atom, {
    get(_, name) {
      if (typeof atom[name] !== 'function') return atom[name]
      return (...args) => {
        calls.push([name, ...args])
        return atom[name](...args)
      }
    },
  })
  return { atom, spy, calls }
}

/** An async atom whose calls take effect, and are answered, when the test says. */
function gated() {
  const atom = new MemoryAtom()
  const pending = []
  const gate = (name) => (argument) =>
    new Promise((resolve, reject) => {
      const values = []
      const run = () => values.push(atom[name](argument))
      pending.push({ run, answer: () => resolve(values[0]), reject })
    })
  const gates = { mode: 'async', inTransaction: false, id: gate('id'), clear: gate('clear') }
  return { front: cached(gates), gates, pending }
}

describe('cached', () => {
  test.each([
    ['id', 'a'],
    ['ids', ['a']],
    ['str', 0],
    ['strs', [0]],
    ['lookup', 'a'],
    ['exists', 'a'],
    ['map', 'a', 0],
  ])('remembers both sides of the pair that %s met', (name, ...args) => {
    const { atom, spy, calls } = spied()
    atom.id('a')
    const front = cached(spy)
    front[name](...args)
    expect([front.id('a'), front.lookup('a'), front.ids(['a'])]).toEqual([0, 0, [0]])
    expect([front.str(0), front.strs([0])]).toEqual(['a', ['a']])
    expect([front.exists('a'), front.existsId(0)]).toEqual([true, true])
    expect(calls).toHaveLength(1)
  })

  test('asks for the misses of a batch in one call', () => {
    const { spy, calls } = spied()
    const front = cached(spy)
    front.id('')
    expect(front.ids(['a', '', 'b'])).toEqual([1, 0, 2])
    expect(calls.slice(1)).toEqual([['ids', ['a', 'b']]])
  })

  test('holds exactly maxEntries pairs', () => {
    const { atom, spy } = spied()
    const front = cached(spy, { maxEntries: 10 })
    const strings = Array.from({ length: 95 }, (_, i) => `s${i}`)
    const ids = front.ids(strings)
    atom.clear()
    expect(strings.filter((string) => front.exists(string))).toEqual(strings.slice(-10))
    expect(ids.filter((id) => front.existsId(id))).toEqual(ids.slice(-10))
  })

  test('a string that a batch repeats takes one entry', () => {
    const { atom, spy } = spied()
    const front = cached(spy, { maxEntries: 2 })
    front.ids(['a', 'b', 'b'])
    atom.clear()
    expect([front.exists('a'), front.exists('b')]).toEqual([true, true])
  })

  test('keeps a pair that is in use while others come and go, and then lets it go', () => {
    const { spy, calls } = spied()
    const front = cached(spy, { maxEntries: 4 })
    const asked = () => calls.filter(([, string]) => string === 'hot').length
    for (let i = 0; i < 50; i++) for (const string of ['hot', `cold${i}`]) front.id(string)
    expect(asked()).toBe(1)
    for (let i = 0; i < 8; i++) front.id(`cold${i}`)
    front.id('hot')
    expect(asked()).toBe(2)
  })

  test('does not remember a string over 4,096 code units', () => {
    const { atom, spy } = spied()
    const front = cached(spy)
    front.ids(['x'.repeat(4096), 'x'.repeat(4097)])
    atom.clear()
    expect([front.existsId(0), front.existsId(1)]).toEqual([true, false])
  })

  test('remembers nothing from inside a transaction, through two caches', () => {
    const atom = new MemoryAtom()
    const front = cached(cached(atom))
    front.id('kept')
    atom.inTransaction = true
    expect([front.id('undone'), front.str(1), front.inTransaction]).toEqual([1, 'undone', true])
    atom.load({ kept: 0 })
    atom.inTransaction = false
    expect([front.lookup('undone'), front.existsId(1)]).toEqual([undefined, false])
  })

  test.each([
    ['asked', true, false],
    ['answered', false, true],
  ])('does not remember what was %s inside a transaction', async (_, before, after) => {
    const { front, gates, pending } = gated()
    gates.inTransaction = before
    const id = front.id('a')
    gates.inTransaction = after
    pending[0].run()
    pending[0].answer()
    await id
    front.id('a')
    expect(pending).toHaveLength(2)
  })

  test('forgets everything once the atom contradicts it', () => {
    const atom = new MemoryAtom()
    const front = cached(atom)
    front.ids(['a', 'b'])
    atom.clear()
    expect([front.id('c'), front.str(0), front.lookup('b')]).toEqual([0, 'c', undefined])
  })

  test('does not remember an answer that a clear overtook', async () => {
    const { front, pending } = gated()
    const [id, clear] = [front.id('a'), front.clear()]
    for (const call of pending) call.run()
    pending[1].answer()
    await clear
    pending[0].answer()
    await id
    front.id('a')
    expect(pending).toHaveLength(3)
  })

  test('forgets what it learnt during a clear, even one that fails', async () => {
    const { front, pending } = gated()
    const [clear, id] = [front.clear(), front.id('a')]
    pending[1].run()
    pending[1].answer()
    await id
    pending[0].reject(new Error('lost during the commit'))
    await expect(clear).rejects.toThrow('lost during the commit')
    front.id('a')
    expect(pending).toHaveLength(3)
  })

  test('close closes the atom', () => {
    const atom = new MemoryAtom()
    const close = vi.spyOn(atom, 'close')
    cached(atom).close()
    expect(close).toHaveBeenCalledOnce()
  })

  test('await using waits for an async atom to close', async () => {
    const { front, gates } = gated()
    gates.close = () => Promise.reject(new Error('the disk failed'))
    await expect(front[Symbol.asyncDispose]()).rejects.toThrow('the disk failed')
    expect(front[Symbol.dispose]).toBeUndefined()
  })

  test('answers nothing from memory after a close that failed late', () => {
    const atom = new MemoryAtom()
    const front = cached(atom)
    front.id('a')
    atom.close = () => {
      MemoryAtom.prototype.close.call(atom)
      throw new Error('the disk failed')
    }
    expect(() => front.close()).toThrow('the disk failed')
    expect(() => front.id('a')).toThrow(expect.objectContaining({ code: 'CLOSED' }))
  })

  test('refuses what is no atom, and bad options', () => {
    const refused = expect.objectContaining({
      code: 'INVALID_ARGUMENT',
      message: expect.stringMatching(/^cached: /),
    })
    for (const atom of [undefined, null, new Map(), { mode: 'sync' }, { id() {} }]) {
      expect(() => cached(atom)).toThrow(refused)
    }
    const sizes = [0, -1, 1.5, '5', null, Infinity, 8_000_001].map((maxEntries) => ({ maxEntries }))
    for (const options of [null, 5, { max: 5 }, ...sizes]) {
      expect(() => cached(new MemoryAtom(), options)).toThrow(refused)
    }
    for (const maxEntries of [1, 8_000_000, undefined]) {
      expect(cached(new MemoryAtom(), { maxEntries }).ids(['a', 'b', 'a'])).toEqual([0, 1, 0])
    }
  })
})
