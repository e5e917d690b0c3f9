import { describe, expect, test, vi } from 'vitest'
import { batch, flush, LogSource, ObjectSource, snapshot, tie, ties, untie } from '../src/index.js'
import { fault, Recorder, slow } from './helpers.js'

describe.each([
  ['sync', (source) => source],
  ['async', slow],
])('tie, %s', (_, wrap) => {
  test.each([
    [undefined, { both: 's', s: 1 }],
    [{ mode: 'save' }, { both: 't', t: 1 }],
    [{ merge: true }, { both: 's', s: 1, t: 1 }],
    [
      { mode: 'save', merge: true },
      { both: 't', s: 1, t: 1 },
    ],
  ])('with %j both sides hold %j', async (options, expected) => {
    const target = { both: 't', t: 1 }
    const source = new Recorder({ both: 's', s: 1 })
    expect(snapshot(await tie(target, wrap(source), options))).toEqual(expected)
    expect([target, source.content]).toEqual([expected, expected])
  })

  test.each(['get', 'set', 'unsetv'])('a failure of %s changes neither side', async (method) => {
    const inner = { n: 1 }
    const target = { a: inner, b: 2 }
    const source = new Recorder({ a: 'old', c: 3 })
    source.fails = (name, key) => name === method && key !== 'b'
    await expect(async () => tie(target, wrap(source), { mode: 'save' })).rejects.toThrow('failed')
    expect([target, source.content]).toEqual([
      { a: inner, b: 2 },
      { a: 'old', c: 3 },
    ])
    expect(target.a).toBe(inner)
  })

  test('a bad default changes neither side', async () => {
    const target = { a: 1, b: new Date() }
    const source = new Recorder({ c: 3 })
    const open = async () => tie(target, wrap(source), { merge: true })
    await expect(open).rejects.toThrow(fault('INVALID_VALUE', '"b"'))
    expect([Object.keys(target), source.calls]).toEqual([['a', 'b'], []])
  })

  test('a new source is put back if an earlier one refuses its content', async () => {
    const [first, second] = [new Recorder({ a: 1 }), new Recorder({ b: 2 })]
    const t = tie({}, first)
    first.fails = () => true
    await expect(async () => tie(t, wrap(second), { merge: true })).rejects.toThrow('failed')
    expect([snapshot(t), second.content, ties(t)]).toEqual([{ a: 1 }, { b: 2 }, [first]])
  })

  test('one target cannot serve two ties, which would overwrite each other', async () => {
    const defaults = { name: '' }
    const [ann, bob] = [new Recorder({ name: 'ann' }), new Recorder({ name: 'bob' })]
    const again = () => tie(defaults, bob, { merge: true })
    const opening = tie(defaults, wrap(ann), { merge: true })
    expect(again).toThrow(fault('CONFLICT', 'pass a copy'))
    const t = await opening
    expect(again).toThrow(fault('CONFLICT', 'pass a copy'))
    await untie(t)
    expect([ann.content, bob.content]).toEqual([{ name: 'ann' }, { name: 'bob' }])
    expect(again().name).toBe('bob')
  })

  test('a target that was frozen after untie is refused', async () => {
    const target = {}
    await untie(await tie(target, wrap(new Recorder())))
    expect(() => tie(Object.freeze(target), new Recorder())).toThrow(fault('INVALID_ARGUMENT'))
  })

  test('deleting a key that another writer removed is no error', async () => {
    const source = new Recorder({ a: 1 })
    const t = await tie({}, wrap(source))
    source.data.clear()
    delete t.a
    await flush(t)
    expect(snapshot(t)).toEqual({})
  })
})

test.each([
  [[], new Recorder()],
  [null, new Recorder()],
  [new Date(), new Recorder()],
  [Object.freeze({}), new Recorder()],
  [Object.defineProperty({}, 'a', { get: () => 1 }), new Recorder()],
  [tie({}, new Recorder({ a: {} })).a, new Recorder()],
  [{}, undefined],
  [{}, new Map()],
  [{}, new Recorder(), { mode: 'load' }],
  [{}, new Recorder(), { merge: 1 }],
  [{}, new Recorder(), { onError: 1 }],
  [{}, new Recorder(), { merged: true }],
])('tie refuses bad arguments (%#)', (target, source, options = {}) => {
  expect(() => tie(target, source, options)).toThrow(fault('INVALID_ARGUMENT', 'tie: expected'))
})

test('tie rejects instead for a source that says it is async', async () => {
  const source = { ...slow(new Recorder()), mode: 'async' }
  await expect(tie([], source)).rejects.toThrow(fault('INVALID_ARGUMENT'))
})

describe('several sources', () => {
  function three(onError = undefined) {
    const sources = [new Recorder({ a: 1 }), new Recorder(), new Recorder()]
    const t = tie({}, sources[0], { onError })
    for (const source of sources.slice(1)) expect(tie(t, source, { mode: 'save' })).toBe(t)
    return { t, sources, contents: () => sources.map((source) => source.content) }
  }

  test('opening a new source updates the earlier ones', () => {
    const { t, contents } = three()
    tie(t, new Recorder({ b: 2 }))
    expect(contents()).toEqual(Array(3).fill({ b: 2 }))
  })

  test('a refusal by one puts the others back', () => {
    const { t, sources, contents } = three()
    sources[1].fails = () => true
    for (const edit of [() => t.a++, () => (t.b = 1), () => delete t.a]) expect(edit).toThrow()
    expect([snapshot(t), ...contents()]).toEqual(Array(4).fill({ a: 1 }))
  })

  test('one that cannot be put back is reported, and catches up later', async () => {
    const onError = vi.fn()
    const { t, sources, contents } = three(onError)
    sources[0].fails = () => sources[0].content.a === 2
    sources[1].fails = () => true
    expect(() => t.a++).toThrow()
    expect(onError).toHaveBeenCalledOnce()
    await expect(flush(t)).rejects.toThrow('failed')
    sources[0].fails = sources[1].fails = () => false
    t.b = 1
    expect(contents()).toEqual(Array(3).fill({ a: 1, b: 1 }))
  })

  test('async and append-only sources hear nothing of a refused write', async () => {
    const [behind, growing, refusing] = [new Recorder(), new Recorder(), new Recorder()]
    const t = await tie({}, slow(behind))
    tie(t, Object.assign(growing, { appendOnly: true }))
    tie(t, refusing).ok = 1
    expect(() => delete t.ok).toThrow(fault('INVALID_ARGUMENT', 'append-only'))
    refusing.fails = () => true
    expect(() => (t.a = 1)).toThrow()
    await flush(t)
    expect([behind.calls, growing.calls]).toEqual([['setv ok'], ['setv ok']])
  })

  test('untie ends one tie or all, and calls destroy', async () => {
    const { t, sources, contents } = three()
    for (const source of sources) source.destroy = vi.fn()
    expect(() => tie(t, sources[0])).toThrow(fault('CONFLICT'))
    untie(t, sources[1])
    expect(() => untie(t, sources[1])).toThrow(fault('NOT_FOUND'))
    expect(ties(t)).toEqual([sources[0], sources[2]])
    t.a = 2
    expect(untie(t)).toBeUndefined()
    await flush(t)
    t.a = 3
    await expect(flush(t)).rejects.toThrow(fault('CLOSED'))
    expect([t.a, ties(t), ...contents()]).toEqual([3, [], { a: 2 }, { a: 1 }, { a: 2 }])
    for (const source of sources) expect(source.destroy).toHaveBeenCalledOnce()
    await flush(tie(t, sources[1], { mode: 'save' }))
    expect(sources[1].content).toEqual({ a: 3 })
  })

  test('a destroy that throws does not keep the others tied', () => {
    const { t, sources } = three()
    sources[0].destroy = () => JSON.parse('')
    expect(() => untie(t)).toThrow(SyntaxError)
    expect(ties(t)).toEqual([])
  })
})

test('flush rejects after an untie that failed to close the last source', async () => {
  const source = Object.assign(new Recorder(), { destroy: () => JSON.parse('') })
  const t = tie({ a: 1 }, source, { merge: true })
  expect(() => untie(t)).toThrow(SyntaxError)
  await expect(flush(t)).rejects.toThrow(fault('CLOSED', 'not saved'))
})

describe('batch', () => {
  function logged() {
    const lines = []
    const t = tie({ a: 1, list: [] }, new LogSource((line) => lines.push(line)))
    return { t, lines }
  }

  test('is one change, and gives the result of its function', () => {
    const { t, lines } = logged()
    const result = batch(t, () => {
      delete t.a
      t.list.push(1)
      t.b = t.list.push(2)
      return 'a' in t
    })
    expect([result, lines]).toEqual([false, ['{"set":{"b":2,"list":[1,2]},"unset":["a"]}']])
  })

  test('a throw undoes an inner batch alone, or everything', () => {
    const { t, lines } = logged()
    const fail = (edit) => expect(() => batch(t, () => edit().no.such)).toThrow(TypeError)
    fail(() => {
      t.list.push(1)
      fail(() => t.list.push(t.a++))
      expect(snapshot(t)).toEqual({ a: 1, list: [1] })
      batch(t, () => t.list.push(t.a++))
    })
    expect([snapshot(t), lines]).toEqual([{ a: 1, list: [] }, []])
  })

  test('a bad value undoes it', () => {
    const { t, lines } = logged()
    const edit = () => Object.assign(t, { a: 2, b: new Date() })
    expect(() => batch(t, edit)).toThrow(fault('INVALID_VALUE'))
    expect([snapshot(t), lines]).toEqual([{ a: 1, list: [] }, []])
  })

  test('a source with only the four methods is put back after half of it', () => {
    const source = new Recorder({ a: 1, b: 2 })
    const t = tie({}, source)
    source.fails = (method) => method === 'unsetv'
    expect(() => batch(t, () => Object.assign(t, { a: 5, b: undefined }))).toThrow('failed')
    expect([snapshot(t), source.content]).toEqual(Array(2).fill({ a: 1, b: 2 }))
  })

  test('refuses an async function, tie and untie', () => {
    const { t } = logged()
    const bodies = [
      async () => t.a++,
      () => Promise.resolve(t.a++),
      () => untie(t),
      () => tie(t, new Recorder()),
    ]
    for (const body of bodies) expect(() => batch(t, body)).toThrow(fault('INVALID_ARGUMENT'))
    expect([t.a, ties(t).length]).toEqual([1, 1])
  })
})

describe('ObjectSource', () => {
  test('two objects tied to each other do not loop, and keep their views', () => {
    const lines = []
    const b = tie(new Map(), new LogSource((line) => lines.push(line)))
    const a = tie({ list: [], x: 1 }, new ObjectSource(b), { mode: 'save' })
    tie(b, new ObjectSource(a))
    lines.length = 0
    const { list } = a
    list.push(1)
    list.push(2)
    b.get('list').push(3)
    batch(a, () => Object.assign(a, { x: undefined, y: 2 }))
    expect(snapshot(a)).toEqual({ list: [1, 2, 3], y: 2 })
    expect(Object.fromEntries(snapshot(b))).toEqual(snapshot(a))
    expect(lines).toHaveLength(4)
  })

  test('a mirror that is the target of a tie saves what it is given', () => {
    const [left, right, source] = [{}, {}, new Recorder()]
    const a = tie(left, new ObjectSource(right))
    const b = tie(tie(right, new ObjectSource(left)), source)
    a.list = [1]
    b.list.push(2)
    a.list.push(3)
    expect([left, right, source.content]).toEqual(Array(3).fill({ list: [1, 2, 3] }))
  })

  test('a mirror that is in a batch refuses, so that the two stay in step', () => {
    const b = tie({ part: {} }, new Recorder(), { merge: true })
    const a = tie({}, new ObjectSource(b))
    const both = () => {
      b.part.x = 1
      a.part.y = 2
    }
    expect(() => batch(b, both)).toThrow(fault('BUSY', 'in a batch'))
    expect([snapshot(a), snapshot(b)]).toEqual(Array(2).fill({ part: {} }))
  })

  test('a mirror that refuses is left whole', () => {
    const mirror = { a: 1 }
    const t = tie({}, new ObjectSource(mirror))
    Object.seal(mirror)
    expect(() => batch(t, () => Object.assign(t, { a: 2, b: 2 }))).toThrow(fault('STORAGE'))
    expect([mirror, snapshot(t)]).toEqual([{ a: 1 }, { a: 1 }])
  })
})

describe('LogSource', () => {
  test('erases nothing when it is added, and prints one line a change', () => {
    const log = vi.spyOn(console, 'log').mockImplementation(() => {})
    const source = new Recorder({ a: 1 })
    const t = tie(tie({}, source), new LogSource())
    t['x\ny'] = '%s\n'
    expect(log.mock.calls).toEqual([['{"set":{"x\\ny":"%s\\n"}}']])
    expect(source.content.a).toBe(1)
    log.mockRestore()
  })

  test('its function may edit the object', () => {
    const source = new Recorder()
    const clamp = () => {
      if (t.n > 9) t.n = 9
    }
    const t = tie({}, new LogSource(clamp))
    tie(t, source).n = 100
    expect([t.n, source.content]).toEqual([9, { n: 9 }])
  })
})
