import fc from 'fast-check'
import { describe, expect, test, vi } from 'vitest'
import { FileSource, GrowFileSource } from '../src/file.js'
import {
  abandon,
  batch,
  current,
  flush,
  snapshot,
  subscribe,
  tie,
  ties,
  transaction,
  transactionSync,
  untie,
} from '../src/index.js'
import { applyPatch } from '../src/patch/patch.js'
import { Cloning, contentOf, fault, Recorder, slow, tempFile } from './helpers.js'

const MIB = 2 ** 20
const posts = (length) => Array.from({ length }, (_, id) => ({ id, tags: [] }))
const nested = (depth) => (depth === 0 ? 1 : [nested(depth - 1)])

/** An object on a source that takes patches, and the patches since it opened. */
function patched(target) {
  const patches = []
  const patch = (update) => patches.push(JSON.parse(JSON.stringify(update.patch)))
  const t = tie(target, Object.assign(new Recorder(), { patch, tieProtocol: 2 }), { mode: 'save' })
  patches.length = 0
  return { t, patches }
}

describe('a source with patch is given the edit alone', () => {
  const add = (path, value) => ({ op: 'add', path, value })
  const remove = (path) => ({ op: 'remove', path })
  test.each([
    [(t) => t.posts.push({ id: -1 }), [add('/posts/-', { id: -1 })]],
    [(t) => t.posts[500].tags.push('x'), [add('/posts/500/tags/-', 'x')]],
    [(t) => t.posts[5].id++, [{ op: 'replace', path: '/posts/5/id', value: 6 }]],
    [(t) => (t.posts[5]['a/~'] = 1), [add('/posts/5/a~1~0', 1)]],
    [(t) => delete t.posts[5].tags, [remove('/posts/5/tags')]],
    [(t) => t.posts.shift(), [remove('/posts/0')]],
    [(t) => t.posts.splice(7, 1, 1), [remove('/posts/7'), add('/posts/7', 1)]],
    [(t) => (t.posts = t.posts.filter((post) => post.id !== 9)), [remove('/posts/9')]],
    [(t) => (t.posts = [...t.posts, 1]), [add('/posts/-', 1)]],
    [(t) => (t.posts.length = 0), [add('/posts', [])]],
    [
      (t) => batch(t, () => t.posts.push(t.posts.shift())),
      [{ op: 'move', from: '/posts/0', path: '/posts/999' }],
    ],
  ])('%s', (edit, patch) => {
    const { t, patches } = patched({ posts: posts(1000) })
    edit(t)
    expect(patches).toEqual([patch])
  })

  test('at each place that holds the part, wherever it has moved', () => {
    const { t, patches } = patched({ posts: posts(200) })
    const post = t.posts[150]
    t.open = post
    t.posts.splice(0, 100)
    post.n = 1
    expect(patches.at(-1)).toEqual([add('/posts/50/n', 1), add('/open/n', 1)])
  })

  test.each([
    (target) => target.a.list.push({}),
    (target) => (target.a.list = [{}]),
    (target) => (target.a.list = Object.assign({}, [{}])),
  ])('but the whole key if it builds on an edit of the target: %s', (bypass) => {
    const target = { a: { list: [] } }
    const { t, patches } = patched(target)
    bypass(target)
    t.a.n = 1
    t.a.list[0].x = 1
    t.a.list[0].y = 2
    expect(patches.map(([{ path }]) => path)).toEqual(['/a/n', '/a', '/a/list/0/y'])
  })

  test('and no edit of the target leaves a patch that does not fit', () => {
    const step = fc.tuple(fc.boolean(), fc.array(fc.nat(2), { maxLength: 4 }), fc.nat(5))
    const property = fc.property(fc.array(step, { minLength: 20, maxLength: 40 }), (steps) => {
      const target = { a: [{ 0: [] }, { 0: [] }, [[]]] }
      const saved = structuredClone(target)
      const { t, patches } = patched(target)
      for (const [unseen, path, how] of steps) {
        let part = (unseen ? target : t).a
        for (const key of path) if (typeof part[key] === 'object') part = part[key]
        const value = [1, [], {}][how % 3]
        if (!Array.isArray(part)) how < 4 ? Reflect.set(part, how % 2, value) : delete part[how % 2]
        else if (how < 3) part.push(value)
        else if (how < 5) how === 3 ? part.shift() : part.reverse()
        else part[0] = value
      }
      expect(() => applyPatch(saved, patches.flat())).not.toThrow()
    })
    fc.assert(property, { numRuns: 500 })
  })

  test('but a new order of keys, which no operation tells, as the whole object', () => {
    const { t, patches } = patched({ a: { x: {}, y: 2 } })
    t.a = { y: 2, x: t.a.x }
    expect(JSON.stringify(patches)).toBe(JSON.stringify([[add('/a', { y: 2, x: {} })]]))
  })
})

describe('after items were moved through the target, an edit is saved on its own item', () => {
  const moves = [
    (target) => target.posts.reverse(),
    (target) => target.posts.push(target.posts.shift()),
    (target) => (target.posts = target.posts.toReversed()),
    (target) => target.posts.splice(0, 3, ...posts(6).slice(3)),
    (target) => ([target.posts, target.done] = [target.done.slice(), target.posts.slice()]),
  ]
  const edits = [
    (t) => (t.posts[0].n = 1),
    (t) => t.posts[0].tags.push('x'),
    (t) => t.posts.shift(),
    (t) => (t.posts[0] = { ...t.posts[0], n: 1 }),
    (t) => (t.posts = t.posts.filter((_, i) => i > 0)),
    (t) => t.posts.sort((a, b) => (a.id % 2) - (b.id % 2)),
  ]

  test.each([false, true])('so that a reopened journal equals memory (shared: %s)', (shared) => {
    for (const [move, edit] of moves.flatMap((move) => edits.map((edit) => [move, edit]))) {
      const path = tempFile()
      const target = { posts: posts(3), done: posts(9).slice(6) }
      const t = tie(target, new FileSource(path), { mode: 'save', shared })
      // Items that were read before know their place, and others do not.
      t.posts[2].tags.length + t.done[0].id
      move(target)
      edit(t)
      untie(t)
      expect(contentOf(path).posts, `${move} ${edit}`).toEqual(target.posts)
    }
  })

  test('and the next edit is a patch again', () => {
    for (const move of moves) {
      const target = { posts: posts(3), done: posts(9).slice(6) }
      const { t, patches } = patched(target)
      JSON.stringify(t)
      move(target)
      t.posts[0].n = 1
      t.posts[0].n = 2
      expect(patches[0]).toContainEqual({ op: 'add', path: '/posts', value: expect.any(Array) })
      expect(patches[1]).toEqual([{ op: 'replace', path: '/posts/0/n', value: 2 }])
    }
  })

  test('also among numbers, and when the first attempt was refused', () => {
    const target = { list: [1, 2, 3] }
    const { t, patches } = patched(target)
    target.list.reverse()
    expect(() => (t.list[0] = Number.NaN)).toThrow(fault('INVALID_VALUE'))
    t.list.shift()
    expect(patches).toEqual([[{ op: 'add', path: '/list', value: [2, 1] }]])
  })
})

describe('a source written for release 1.0.0', () => {
  test('may have members with the names of later ones', () => {
    const own = { patch: vi.fn(), pull: vi.fn(), exchange: vi.fn(), readOnly: true }
    const source = Object.assign(new Recorder({ list: [] }), own)
    tie({}, source).list.push(1)
    expect([source.content, own.patch.mock.calls]).toEqual([{ list: [1] }, []])
  })

  test.each([FileSource, GrowFileSource])(
    'keeps its overrides of a built-in one (%#)',
    (Source) => {
      class Doubling extends Source {
        setv(key, value) {
          super.setv(key, [...value, ...value])
        }
      }
      const path = tempFile()
      const t = tie({}, new Doubling(path))
      t.list = []
      t.list.push(1)
      untie(t)
      expect(contentOf(path)).toEqual({ list: [1, 1] })
    },
  )

  test('that keeps its copies reopens a part in two places as two', () => {
    const source = new Recorder({ a: [{}] })
    const t = tie({}, source)
    t.a.push(t.a[0])
    const again = tie({}, source)
    again.a[0].x = 1
    expect(snapshot(again.a)).toEqual([{ x: 1 }, {}])
  })
})

describe('the limits hold for a value that grows by small edits', () => {
  test('in size, and what is removed makes room', () => {
    const t = tie({ list: [] }, Object.assign(new Recorder(), { patch() {}, tieProtocol: 2 }), {
      mode: 'save',
    })
    const text = 'x'.repeat(21 * MIB)
    t.list.push(text, text, text)
    expect(() => t.list.push('x'.repeat(MIB))).toThrow(fault('INVALID_VALUE', '64 MiB'))
    t.list.pop()
    expect(t.list.push('x'.repeat(MIB))).toBe(3)
  })

  test('in depth, and in what JSON can hold', () => {
    const { t, patches } = patched({ a: { pad: 'x'.repeat(9999), list: [1], deep: nested(511) } })
    t.a.list.push(nested(510))
    expect(() => t.a.list.push(nested(511))).toThrow(fault('INVALID_VALUE', '512 levels'))
    expect(() => t.a.list.push(t.a.deep)).toThrow(fault('INVALID_VALUE', '512 levels'))
    for (const bad of [undefined, Number.NaN, new Date()]) {
      t.a.n = 1
      expect(() => (t.a.list[0] = bad)).toThrow(fault('INVALID_VALUE', 'value.list[0]'))
    }
    expect(patches).toHaveLength(2)
  })

  test('and for a small graph whose text is endless', () => {
    const { t } = patched({ v: [], list: [{}] })
    let v = []
    for (let i = 0; i < 60; i++) v = [v, v]
    const double = () => {
      for (let i = 0; i < 60; i++) t.v = [t.v, t.v]
    }
    const edits = [
      () => (t.v = v),
      () => (t.list = [t.list[0], v]),
      () => batch(t, double),
      () => patched({ v }),
    ]
    for (const edit of edits) expect(edit).toThrow(fault('INVALID_VALUE', '64 MiB'))
  })
})

test('a deleted property is gone within its batch, and back in its place after a throw', () => {
  const { t } = patched({ a: { x: 1, y: 2, z: 3 } })
  const body = () => {
    delete t.a.x
    delete t.a.y
    t.a.x = 4
    throw new Error(`${Object.keys(t.a)} ${'y' in t.a}`)
  }
  expect(() => batch(t, body)).toThrow('z,x false')
  expect(JSON.stringify(t.a)).toBe('{"x":1,"y":2,"z":3}')
})

describe('subscribe', () => {
  test('hears each saved edit or batch once, until it is stopped', () => {
    const source = new Recorder({ n: 1, list: [] })
    const t = tie(new Map(), source)
    const listener = vi.fn()
    const stop = subscribe(t, listener)
    batch(t, () => t.set('n', 2).get('list').push({}))
    t.get('list')[0].later = 1
    t.set('n', 2)
    source.fails = () => true
    expect(() => t.set('n', 3)).toThrow()
    source.fails = () => false
    stop()
    t.set('n', 4)
    const first = [
      { op: 'add', path: '/n', value: 2 },
      { op: 'add', path: '/list/-', value: {} },
    ]
    expect(listener.mock.calls).toEqual([
      [first, { remote: false }],
      [[{ op: 'add', path: '/list/0/later', value: 1 }], { remote: false }],
    ])
  })

  test('a listener may edit, and every listener hears the changes in order', () => {
    const t = tie({}, new Recorder({ n: 0 }))
    const heard = []
    subscribe(t, () => (t.n = Math.min(t.n, 9)))
    subscribe(t, ([{ value }]) => heard.push(value))
    t.n = 100
    expect(heard).toEqual([100, 9])
  })

  test('refuses what is not tied, and what is no function', () => {
    expect(() => subscribe({}, () => {})).toThrow(fault('INVALID_ARGUMENT'))
    expect(() => subscribe(patched({}).t, 1)).toThrow(fault('INVALID_ARGUMENT'))
  })
})

describe('current', () => {
  test('is frozen, stays the same until a change, and shares the rest', () => {
    const { t } = patched({ posts: posts(2), other: {} })
    const before = current(t)
    expect(() => before.posts[0].tags.push(1)).toThrow(TypeError)
    t.posts[1].id = 1
    expect(() => batch(t, () => t.posts.pop().no.such)).toThrow(TypeError)
    expect(current(t)).toBe(before)
    t.posts[1].tags.push('x')
    const after = current(t)
    expect([before.posts[1].tags, after]).toEqual([[], snapshot(t)])
    expect([after.other === before.other, after.posts[0] === before.posts[0]]).toEqual([true, true])
    expect(current(t.posts)).toBe(after.posts)
  })

  test('follows a part that was edited while it was out of the object', () => {
    const { t } = patched({ posts: posts(1) })
    const post = t.posts.pop()
    current(post)
    post.tags.push('x')
    t.posts.push(post)
    expect(current(t).posts[0].tags).toEqual(['x'])
  })

  test('freezes a Map, a Set and a Date too', () => {
    const t = tie(new Map([['a', [new Set([1]), new Date(5)]]]), new Cloning(), { mode: 'save' })
    const [set, date] = current(t).get('a')
    for (const edit of [() => current(t).clear(), () => set.add(2), () => date.setTime(6)]) {
      expect(edit).toThrow(TypeError)
    }
    t.get('a')[1].setTime(7)
    expect(current(t).get('a')).toEqual([set, new Date(7)])
  })
})

test('without shared, a transaction is a batch, and on an async source waits for its save', async () => {
  const source = new Recorder({ n: 1 })
  const t = tie({}, source)
  expect(transaction(t, () => ++t.n)).toBe(2)
  expect(() => batch(t, () => transaction(t, () => {}))).toThrow(fault('INVALID_ARGUMENT'))
  const behind = await tie({}, slow(source))
  expect([await transaction(behind, () => ++behind.n), source.content]).toEqual([3, { n: 3 }])
  await expect(transaction(behind, async () => {})).rejects.toThrow(fault('INVALID_ARGUMENT'))
  expect(transactionSync(t, () => ++t.n)).toBe(3)
  expect(() => transactionSync(behind, () => ++behind.n)).toThrow(fault('INVALID_ARGUMENT'))
  expect(behind.n).toBe(3)
})

describe('abandon', () => {
  const never = () => new Promise(() => {})

  test('ends a tie whose source hangs, and rejects those who wait', async () => {
    const source = { ...slow(new Recorder()), setv: never, destroy: vi.fn(never) }
    const t = await tie({}, source)
    t.a = 1
    const waiting = Promise.allSettled([flush(t), untie(t)])
    abandon(t)
    expect((await waiting).map(({ reason }) => reason.code)).toEqual(['CLOSED', 'CLOSED'])
    expect([ties(t), t.a, source.destroy.mock.calls.length]).toEqual([[], 1, 1])
    await expect(flush(t)).rejects.toThrow(fault('CLOSED', 'not saved'))
  })

  test('stops the retries of one source, and leaves the others', async () => {
    vi.useFakeTimers()
    const [kept, gone] = [new Recorder(), new Recorder()]
    const source = slow(gone, () => {})
    const t = await tie(tie({}, kept), source, { onError() {} })
    gone.fails = () => true
    t.a = 1
    await vi.advanceTimersByTimeAsync(100)
    abandon(t, source)
    const timers = vi.getTimerCount()
    vi.useRealTimers()
    await flush(t)
    expect([timers, ties(t), kept.content]).toEqual([0, [kept], { a: 1 }])
    expect(() => abandon(t, source)).toThrow(fault('NOT_FOUND'))
  })

  test('rejects a tie that is still opening', async () => {
    const t = tie({}, new Recorder())
    const opening = tie(t, { ...slow(new Recorder()), get: never })
    abandon(t)
    await expect(opening).rejects.toThrow(fault('CLOSED'))
  })
})
