import { batch, type DataSource, flush, snapshot, type TieOptions, tie, ties, untie } from '@x/tie'
import { describe, expect, onTestFinished, test } from 'vitest'

/** Some storage, empty at first. */
export interface Place {
  /** A source over it. The one before has been destroyed. */
  open(): DataSource
  /** What it holds, for a source that cannot say so itself. */
  read?(): Map<string, unknown>
}

/** The ways in which a source may differ. */
export interface Traits {
  /** Every value is an array. */
  lists?: boolean
  appendOnly?: boolean
  writeOnly?: boolean
}

type Make = () => Place | Promise<Place>
type Content = Record<string, unknown>

const KEYS = ['', '*', 'a*', 'ab', '[a]', 'a\\', 'a.b', '__proto__', 'x\n"y"', '\u{10ffff}']
const VALUES = ['7', 7, '', 'null', null, false, 1.5e300, 'a\0b', '\ud800', [], { a: [{}] }]

export const failure = (code: string) => expect.objectContaining({ code })

/** Ties for the length of a test. */
export async function tied<T extends object>(target: T, source: DataSource, options?: TieOptions) {
  const result = (await tie(target, source, options)) as T
  onTestFinished(() => untie(result))
  return result
}

/** What a source holds, as a plain object. */
export async function contentOf(source: DataSource): Promise<Content> {
  const content = await source.get()
  return Symbol.iterator in content ? Object.fromEntries(content) : { ...content }
}

/** Declares the tests that every source of `tie` must pass, sync or async. */
export function sourceConformance(name: string, make: Make, traits: Traits = {}): void {
  describe(`${name} as a source`, () => {
    methodCases(make, traits)
    tieCases(make, traits)
  })
}

/** The results that `tie` requires of the methods. */
function methodCases(make: Make, { lists, appendOnly }: Traits): void {
  const held = (value: unknown) => (lists ? [value] : value)
  async function open() {
    const place = await make()
    const source = place.open()
    onTestFinished(async () => void (await source.destroy?.()))
    const read = async () => (place.read ? Object.fromEntries(place.read()) : contentOf(source))
    return { source, read }
  }

  test('set and setv add and replace, and leave other keys', async () => {
    const { source, read } = await open()
    expect(await read()).toEqual({})
    await source.set(new Map(Object.entries({ a: [1], b: [2], c: [3] })))
    await source.set(new Map(Object.entries({ b: [4], d: [5] })))
    await source.setv('c', [6])
    expect(await read()).toEqual({ a: [1], b: [4], c: [6], d: [5] })
  })

  test('every JSON value comes back exactly', async () => {
    const { source, read } = await open()
    const entries = VALUES.map((value, i) => [`k${i}`, held(value)] as const)
    await source.set(new Map(entries))
    expect(await read()).toStrictEqual(Object.fromEntries(entries))
  })

  test('a key is never a pattern or a path', async () => {
    const { source, read } = await open()
    for (const key of KEYS) await source.setv(key, [key])
    expect(await read()).toEqual(Object.fromEntries(KEYS.map((key) => [key, [key]])))
    if (appendOnly) return
    for (const [i, key] of KEYS.entries()) {
      await source.unsetv(key)
      expect(Object.keys(await read()).sort()).toEqual(KEYS.slice(i + 1).sort())
    }
  })

  test('check and set refuse a bad value, and store nothing', async () => {
    const { source, read } = await open()
    const bad = held(Number.NaN)
    source.check?.('a', [1])
    if (source.check) {
      expect(() => source.check?.('a', bad)).toThrow(failure('INVALID_VALUE'))
      const entries = new Map(Object.entries({ a: [1], b: bad }))
      await expect(async () => source.set(entries)).rejects.toEqual(failure('INVALID_VALUE'))
    }
    expect(await read()).toEqual({})
  })

  if (appendOnly) return
  test('unsetv of an absent key does nothing, or is NOT_FOUND', async () => {
    const { source, read } = await open()
    await source.setv('a', [1])
    try {
      await source.unsetv('b')
    } catch (error) {
      expect(error).toEqual(failure('NOT_FOUND'))
    }
    expect(await read()).toEqual({ a: [1] })
  })
}

/** What a user sees through `tie`. */
function tieCases(make: Make, { appendOnly, writeOnly }: Traits): void {
  /** Unties, and gives what a new tie finds. */
  async function reopened(place: Place, object: object): Promise<Content> {
    await flush(object)
    await untie(object)
    if (place.read) return Object.fromEntries(place.read())
    const again = await tied({}, place.open())
    await untie(again)
    return snapshot(again)
  }

  test('edits at any depth are saved, in an object and in a Map', async () => {
    const place = await make()
    const source = place.open()
    const object = await tied({ a: [{ n: 1 }], b: [3, 1] }, source, { merge: true })
    expect(ties(object)).toEqual([source])
    object.a[0].n++
    object.b.sort()
    expect(await reopened(place, object)).toEqual({ a: [{ n: 2 }], b: [1, 3] })
    const map = await tied(new Map<string, number[]>(), place.open())
    map.set('c', []).get('c')?.push(1)
    expect(await reopened(place, map)).toEqual({ a: [{ n: 2 }], b: [1, 3], c: [1] })
  })

  test('a bad value throws at the assignment, and later edits are saved', async () => {
    const place = await make()
    const object = await tied({ a: [] as unknown[] }, place.open(), { merge: true })
    expect(() => object.a.push(new Date())).toThrow(failure('INVALID_VALUE'))
    object.a.push(1)
    expect(await reopened(place, object)).toEqual({ a: [1] })
  })

  test('a batch is saved whole, or not at all', async () => {
    const place = await make()
    const object = await tied<Content>({ a: [1], b: [2] }, place.open(), { merge: true })
    const changes = { a: [3], b: appendOnly ? [4] : undefined, c: [5] }
    const spoilt = () => Object.assign(object, changes, { d: [6], e: [Number.NaN] })
    expect(() => batch(object, spoilt)).toThrow(failure('INVALID_VALUE'))
    expect(snapshot(object)).toEqual({ a: [1], b: [2] })
    batch(object, () => Object.assign(object, changes))
    expect(await reopened(place, object)).toEqual(changes)
  })

  test(`a delete ${appendOnly ? 'throws' : 'is saved'}`, async () => {
    const place = await make()
    const object = await tied<Content>({ a: [1] }, place.open(), { merge: true })
    if (appendOnly) expect(() => delete object.a).toThrow(failure('INVALID_ARGUMENT'))
    else delete object.a
    expect(await reopened(place, object)).toEqual(appendOnly ? { a: [1] } : {})
  })

  if (writeOnly) return
  const modes: [TieOptions, Content][] = [
    [{}, { both: [0], old: [0] }],
    [{ merge: true }, { both: [0], old: [0], fresh: [1] }],
    [
      { mode: 'save', merge: true },
      { both: [1], old: [0], fresh: [1] },
    ],
  ]
  if (!appendOnly) modes.push([{ mode: 'save' }, { both: [1], fresh: [1] }])
  test.each(modes)('opening with %j', async (options, expected) => {
    const place = await make()
    await untie(await tied({ both: [0], old: [0] }, place.open(), { mode: 'save' }))
    const object = await tied({ both: [1], fresh: [1] }, place.open(), options)
    expect(snapshot(object)).toEqual(expected)
    expect(await reopened(place, object)).toEqual(expected)
  })

  test('a tie that fails leaves the target and the source as they were', async () => {
    const place = await make()
    await untie(await tied({ a: [0] }, place.open(), { mode: 'save' }))
    const target = { a: [1], b: [Number.NaN] }
    const source = place.open()
    await expect(tied(target, source, { mode: 'save' })).rejects.toEqual(failure('INVALID_VALUE'))
    expect(target).toEqual({ a: [1], b: [Number.NaN] })
    expect(snapshot(await tied({}, source))).toEqual({ a: [0] })
  })
}
