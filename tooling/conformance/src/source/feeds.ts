import { type Mode, parray, type Store } from '@x/parray-core'
import { feed } from '@x/parray-feed'
import { list } from '@x/parray-list'
import { batch, flush, snapshot, transaction } from '@x/tie'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { contentOf, failure, tied } from './cases.js'
import { sharingConformance } from './sharing.js'

/** An empty table. Each call gives another handle on it. */
export type TableFactory = () => () => Store

/** Declares the tests of several ties on one table. `runs` is the number of random histories. */
export function arraySharingConformance(name: string, table: TableFactory, runs: number): void {
  function handles() {
    const open = table()
    const stores: Store[] = []
    async function close() {
      for (const store of stores.splice(0)) await store.close()
    }
    onTestFinished(close)
    return Object.assign(() => parray<unknown, Mode>(stores[stores.push(open()) - 1]), { close })
  }
  function share() {
    const open = handles()
    return Object.assign(() => feed(open()), { close: open.close })
  }
  sharingConformance(`an array on ${name}`, share, { runs })

  describe(`ties of arrays on ${name}`, () => {
    test('shared without a feed says what to add', async () => {
      const opening = tied({}, handles()(), { shared: true })
      await expect(opening).rejects.toEqual(failure('INVALID_ARGUMENT'))
      await expect(opening).rejects.toThrow('feed')
    })

    test.each([false, true])(
      'a merge keeps a key that came as it opened (shared: %s)',
      async (shared) => {
        const open = share()
        const [ours, theirs] = [open(), open()]
        const get = ours.get.bind(ours)
        vi.spyOn(ours, 'get').mockImplementationOnce(() => {
          const content = get()
          if (content instanceof Promise) return content.finally(() => theirs.setv('n', 5))
          theirs.setv('n', 5)
          return content
        })
        const object = await tied({ n: 0, m: 0 }, ours, { merge: true, shared })
        expect([snapshot(object), await contentOf(theirs)]).toEqual(Array(2).fill({ n: 5, m: 0 }))
      },
    )

    test.each([false, true])('a push on a list is an append (shared: %s)', async (shared) => {
      const array = feed(list(handles()()))
      const object = await tied({ a: [1], b: [1] }, array, { merge: true, shared })
      const methods = Object.getPrototypeOf(array)
      const [setv, set] = [vi.spyOn(methods, 'setv'), vi.spyOn(methods, 'set')]
      onTestFinished(() => void vi.restoreAllMocks())
      object.a.push(2, 3)
      batch(object, () => [object.a.push(4), object.b.push(2)])
      await flush(object)
      expect([setv.mock.calls, set.mock.calls]).toEqual([[], []])
      object.b.push(3)
      object.b.shift()
      await flush(object)
      expect(await contentOf(array)).toEqual({ a: [1, 2, 3, 4], b: [2, 3] })
    })
  })
}

/** Declares the tests of an async store whose answer to a commit is lost. */
export function lostAnswerConformance(name: string, table: TableFactory): void {
  /** The next transaction fails at its end: after its commit, or in place of it. */
  async function setUp(commits: boolean, shared: boolean) {
    const open = table()
    const arrayOn = (store: Store) => {
      onTestFinished(() => store.close())
      return feed(list(parray<unknown, Mode>(store)))
    }
    const [ours, theirs] = [arrayOn(open()), arrayOn(open())]
    const options = { merge: true, shared, onError() {} }
    const object = await tied({ a: [1], b: [0] }, ours, options)
    const run = ours.transaction.bind(ours)
    const lost = Object.assign(new Error('the connection was lost'), { code: 'STORAGE' })
    vi.spyOn(ours, 'transaction').mockImplementationOnce(async (work) => {
      const body = async (tx: typeof ours) => {
        await work(tx)
        if (!commits) throw lost
      }
      await Promise.resolve(run(body)).catch(() => {})
      if (shared) await theirs.append('a', 9)
      throw lost
    })
    return { object, theirs }
  }

  describe.each([true, false])(`after a lost answer on ${name} (committed: %s)`, (commits) => {
    test.each([true, false])('a push is saved once (shared: %s)', async (shared) => {
      const { object, theirs } = await setUp(commits, shared)
      batch(object, () => [object.a.push(1), object.b.push(1)])
      await expect(flush(object)).rejects.toEqual(failure('STORAGE'))
      await flush(object)
      expect(snapshot(object)).toEqual(await contentOf(theirs))
      expect([[...object.a].sort(), object.b]).toEqual([shared ? [1, 1, 9] : [1, 1], [0, 1]])
    })

    test('a transaction rejects, and the object shows what became of it', async () => {
      const { object } = await setUp(commits, true)
      await expect(transaction(object, () => object.b[0]++)).rejects.toEqual(failure('STORAGE'))
      await flush(object)
      expect(snapshot(object)).toEqual({ a: [1, 9], b: [commits ? 1 : 0] })
    })
  })
}
