import { expect, test } from 'vitest'
import { fails, type Keys, type Subject, transaction } from './harness.js'

export function transactionCases(subject: Subject): void {
  const held = (value: unknown) => subject.held(value)

  test("a transaction sees its own writes and gives its callback's result", async () => {
    const array = await subject.keys()
    const result = await transaction(array, function* (tx) {
      expect(tx.constructor).toBe(array.constructor)
      yield tx.setv('a', 1)
      yield tx.close()
      return [yield tx.getv('a'), yield array.getv('a')]
    })
    expect(result).toEqual([held(1), held(1)])
    expect(await array.names()).toEqual(['a'])
  })

  test('a throw undoes every write, and comes out untouched', async () => {
    const array = await subject.keys()
    await array.set({ a: 1, b: 2 })
    const mine = Object.assign(new Error('mine'), { code: 'BUSY' })
    for (const thrown of [mine, 'text', undefined]) {
      const run = async () =>
        transaction(array, function* (tx) {
          yield tx.set({ a: 9, c: 9 })
          yield tx.unsetv('b')
          yield array.setv('through the outer array', 9)
          yield tx.clear()
          throw thrown
        })
      await expect(run()).rejects.toBe(thrown)
      expect(Object.fromEntries(await array.get())).toEqual({ a: held(1), b: held(2) })
    }
  })

  test('an inner transaction fails alone, and falls with the outer one', async () => {
    const array = await subject.keys()
    const nest = (outerFails: boolean) =>
      transaction(array, function* (tx) {
        yield tx.setv('outer', 1)
        yield transaction(tx, function* (inner) {
          yield inner.setv('kept', 1)
        })
        try {
          yield transaction(tx, function* (inner) {
            yield inner.setv('undone', 1)
            yield inner.getv('absent')
          })
        } catch (error) {
          expect(error).toMatchObject({ code: 'NOT_FOUND' })
        }
        if (outerFails) yield tx.unsetv('absent')
      })
    await fails(array, 'NOT_FOUND', () => nest(true), 'unsetv: ')
    expect(await array.names()).toEqual([])
    await nest(false)
    expect(await array.names()).toEqual(['kept', 'outer'])
  })

  test('a call that fails undoes the transaction even if it was not awaited', async () => {
    const array = await subject.keys()
    const lapses = {
      NOT_FOUND: (tx: Keys) => tx.unsetv('absent'),
      INVALID_KEY: (tx: Keys) => tx.setv('\0', 1),
    }
    for (const [code, lapse] of Object.entries(lapses)) {
      const work = (tx: Keys) => {
        tx.setv('a', 1)
        lapse(tx)
      }
      await fails(array, code, () => array.transaction(work))
      expect(await array.names()).toEqual([])
    }
    await array.transaction((tx) => void tx.setv('a', 1))
    expect(await array.names()).toEqual(['a'])
  })

  test('tx is CLOSED once its transaction has ended', async () => {
    const array = await subject.keys()
    let leaked = array
    await array.transaction((tx) => {
      leaked = tx
    })
    await fails(array, 'CLOSED', () => leaked.setv('a', 1), 'setv: the transaction')
    await fails(array, 'INVALID_ARGUMENT', () => array.transaction(7 as never))
  })

  test('an async callback is refused by a sync store, and awaited by an async one', async () => {
    const array = await subject.keys()
    const work = async (tx: Keys) => {
      await tx.setv('before', 1)
      await tx.setv('after', 1)
    }
    for (const callback of [work, (tx: Keys) => work(tx)]) {
      if (array.mode === 'async') await array.transaction(callback)
      else await fails(array, 'INVALID_ARGUMENT', () => array.transaction(callback), 'synchronous')
      await Promise.resolve()
      expect(await array.names()).toEqual(array.mode === 'async' ? ['after', 'before'] : [])
    }
  })
}
