import { expect, test } from 'vitest'
import {
  collect,
  type Documents,
  fails,
  type Keys,
  keysOf,
  numbered,
  type Subject,
  scanFails,
} from './harness.js'

/** More than one of a store's pages. */
const MANY = 1200
const ALL = numbered(MANY).map(([key]) => key)

async function filled(subject: Subject): Promise<Keys> {
  const array = await subject.keys()
  await array.set(numbered(MANY))
  return array
}

export function rangeCases(subject: Subject): void {
  test('scan takes a range and a limit, beside its patterns', async () => {
    const array = await filled(subject)
    const keys = async (query: object) => keysOf(await collect(array.scan(query)))
    expect(await keys({ from: ALL[5], to: ALL[1105] })).toEqual(ALL.slice(5, 1105))
    expect(await keys({ from: 'k011', key: '*99' })).toEqual(['k01199'])
    expect(await keys({ to: 'k00002', key: 'k0*' })).toEqual(ALL.slice(0, 2))
    expect(await keys({ from: ALL[9], to: ALL[3] })).toEqual([])
    expect(await keys({ to: '' })).toEqual([])
    expect(await keys({ limit: 1001 })).toEqual(ALL.slice(0, 1001))
    expect(await keys({ limit: 2, value: '11??' })).toEqual(ALL.slice(1100, 1102))
    expect(await keys({ limit: 0 })).toEqual([])
    const bad = [
      { from: 1 },
      { to: null },
      { limit: -1 },
      { limit: 1.5 },
      { limit: '2' },
      { reverse: 1 },
    ]
    for (const query of [...bad, { by: 'size' }, { cursor: 'x' }]) {
      await scanFails(array, 'INVALID_ARGUMENT', query)
    }
  })

  test('a bound need not be a key that could be stored', async () => {
    const array = await subject.keys()
    const long = 'x'.repeat(2048)
    const all = ['a', 'a\x01', 'a\ud7ff', 'a\ue000', 'a\u{10000}', long, 'y']
    await array.set(all.map((key) => [key, 0] as const))
    const splits = { 'a\0z': 1, 'a\ud800': 3, 'a\uffff': 4, [long]: 5, [long.repeat(9)]: 6 }
    for (const [bound, at] of Object.entries(splits)) {
      expect(keysOf(await collect(array.scan({ from: bound })))).toEqual(all.slice(at))
      expect(keysOf(await collect(array.scan({ to: bound })))).toEqual(all.slice(0, at))
    }
  })

  if (subject.basic) {
    test('reverse and page say what to upgrade', async () => {
      const array = await subject.keys()
      await fails(array, 'INVALID_ARGUMENT', () => array.scan({ reverse: true }).next(), 'upgrade')
      await fails(array, 'INVALID_ARGUMENT', () => array.page({ limit: 1 }), 'upgrade')
    })
  }
}

/** The rows of each page, up to the one without a cursor. */
async function pagesOf(
  array: Keys | Documents,
  query: { limit: number } & Record<string, unknown>,
) {
  const pages: { key: string }[][] = []
  let cursor: string | undefined
  do {
    const page = await (array as Keys).page({ ...query, cursor })
    pages.push(page.rows)
    cursor = page.cursor
    expect(cursor ?? 'none').toMatch(/^[\w-]+$/)
  } while (cursor)
  return pages
}

export function pageCases(subject: Subject): void {
  const { kind } = subject

  test('a reversed scan gives the same rows last first, and leaves out new keys', async () => {
    const array = await filled(subject)
    const keys = async (query: object) =>
      keysOf(await collect(array.scan({ ...query, reverse: true })))
    expect(await keys({ from: ALL[5], to: ALL[9], limit: 3 })).toEqual([ALL[8], ALL[7], ALL[6]])
    expect(await keys({ key: 'k0001*', limit: 1 })).toEqual(['k00019'])
    const seen: string[] = []
    for await (const { key } of array.scan({ reverse: true })) {
      if (seen.push(key) === 1) await array.setv('k00001 and a bit', 0)
    }
    expect(seen).toEqual(ALL.toReversed())
  })

  test('pages are full but for the last, which has no cursor', async () => {
    const array = await filled(subject)
    const sizes = async (query: Parameters<typeof pagesOf>[1]) => {
      const pages = await pagesOf(array, query)
      expect(pages.flat()).toEqual(await collect(array.scan({ ...query, limit: undefined })))
      return pages.map((rows) => rows.length)
    }
    expect(await sizes({ limit: 600 })).toEqual([600, 600])
    expect(await sizes({ limit: 1100, reverse: true })).toEqual([1100, 100])
    expect(await sizes({ limit: 5, value: '*00' })).toEqual([5, 5, 1])
    expect(await sizes({ limit: 4, key: 'k0001?', from: 'k00012', reverse: true })).toEqual([4, 4])
    expect(await sizes({ limit: 1, key: 'none*' })).toEqual([0])
  })

  test('a page is full even when its values are large, or only the array can judge them', async () => {
    const array = await subject.keys({ encode: String, decode: (text) => text })
    await array.set(numbered(5).map(([key]) => [key, 'x'.repeat(3e6)] as const))
    expect((await pagesOf(array, { limit: 4 })).map((rows) => rows.length)).toEqual([4, 1])
    await array.set(numbered(300))
    const pages = await pagesOf(array, { limit: 2, value: '*99' })
    expect(pages.map(keysOf)).toEqual([['k00099', 'k00199'], ['k00299']])
  })

  test('writes between pages neither repeat nor hide another row', async () => {
    const array = await subject.keys()
    await array.set({ b: 0, d: 0, f: 0, h: 0 })
    const { cursor } = await array.page({ limit: 2, cursor: null })
    await array.unsetMany(['b', 'd'])
    await array.set({ a: 0, e: 0 })
    expect(keysOf((await array.page({ limit: 9, cursor })).rows)).toEqual(['e', 'f', 'h'])
  })

  test('a cursor never widens a query', async () => {
    const array = await subject.keys()
    await array.set({ a1: 0, a2: 0, b1: 0, b2: 0, c1: 0, c2: 0 })
    const after = async (limit: number, query: object, reverse = false) => {
      const { cursor } = await array.page({ limit, reverse })
      return keysOf((await array.page({ ...query, limit: 9, reverse, cursor })).rows).join()
    }
    expect(await after(1, { key: 'b*' })).toBe('b1,b2')
    expect(await after(1, { from: 'c' })).toBe('c1,c2')
    expect(await after(3, { key: '?2' })).toBe('b2,c2')
    expect(await after(5, { key: 'b*' })).toBe('')
    expect(await after(1, { to: 'b' }, true)).toBe('a2,a1')
  })

  test('page refuses a bad limit, and a cursor that is damaged or of another order', async () => {
    const array = await subject.keys()
    await array.set({ é: 0, '\u{1f680}': 0 })
    const cursor = (await array.page({ limit: 1 })).cursor as string
    const refused = (query: unknown, text = 'page: ') =>
      fails(array, 'INVALID_ARGUMENT', () => array.page(query as never), text)
    for (const query of [undefined, {}, { limit: 0 }, { limit: 1 / 0 }]) await refused(query)
    for (const bad of [0, 7, 'é', cursor.slice(0, -1), `${cursor}A`, `A${cursor.slice(1)}`]) {
      await refused({ limit: 1, cursor: bad }, 'damaged')
    }
    await refused({ limit: 1, cursor, reverse: true }, 'another order')
    if (kind.mtime) await refused({ limit: 1, cursor, by: 'time' }, 'another order')
  })

  if (kind.mtime) {
    test('pages by time go through ties, in both directions', async () => {
      const array = await subject.keys()
      await array.setRows([...'abcdefg'].map((key, i) => ({ key, value: 0, mtime: i % 2 ? 1 : 2 })))
      const walk = async (query: object) =>
        (await pagesOf(array, { limit: 2, ...query })).map((rows) => keysOf(rows).join('')).join()
      expect(await walk({ by: 'time' })).toBe('bd,fa,ce,g')
      expect(await walk({ by: 'time', reverse: true })).toBe('ge,ca,fd,b')
      expect(await walk({ by: 'time', from: 'b', to: 'f', reverse: true })).toBe('ec,db')
      expect(await walk({ after: 1 })).toBe('ac,eg')
      const latest = await collect(array.scan({ by: 'time', reverse: true, limit: 3 }))
      expect(keysOf(latest)).toEqual(['g', 'e', 'c'])
    })
  }

  if (kind.multi) {
    test('pages go across documents, and a range holds in each', async () => {
      const docs = await subject.documents()
      await docs.setRows(
        [...'xyz'].flatMap((doc) => [...'abc'].map((key) => ({ doc, key, value: 0 }))),
      )
      const walk = async (query: object) =>
        ((await pagesOf(docs, { limit: 2, ...query })).flat() as { doc: string; key: string }[])
          .map(({ doc, key }) => doc + key)
          .join()
      expect(await walk({ from: 'b' })).toBe('xb,xc,yb,yc,zb,zc')
      expect(await walk({ doc: '[xz]', reverse: true })).toBe('zc,zb,za,xc,xb,xa')
      expect(await walk({ key: 'b', reverse: true })).toBe('zb,yb,xb')
      expect(await walk({ doc: 'y' })).toBe('ya,yb,yc')
      const { cursor } = await docs.page({ limit: 1 })
      expect((await docs.page({ limit: 1, doc: 'z', cursor })).rows).toMatchObject([
        { doc: 'z', key: 'a' },
      ])
      await fails(docs, 'INVALID_ARGUMENT', () => docs.open('x').page({ limit: 1, cursor }))
    })
  }
}
