import * as v from 'valibot'
import { describe, expect, test, vi } from 'vitest'
import { z } from 'zod'
import { FileSource } from '../src/file.js'
import { batch, current, flush, snapshot, subscribe, tie, untie } from '../src/index.js'
import { contentOf, fault, Recorder, slow, tempFile } from './helpers.js'

const DEFAULTS = Object.freeze({
  theme: 'dark',
  recent: Object.freeze(['welcome']),
  window: Object.freeze({ width: 800, panel: Object.freeze({ open: true }) }),
})

/** Places that are given whole values, patches, and patches under a lock. `read` ends the tie. */
const places = [
  ['a sync source', (content) => inRecorder(content, (source) => source)],
  ['an async source', (content) => inRecorder(content, slow)],
  ['a journal', (content) => inJournal(content, {})],
  ['a shared journal', (content) => inJournal(content, { shared: true })],
]

function inRecorder(content, wrap) {
  const source = new Recorder(content)
  return placeOf(
    () => wrap(source),
    () => source.content,
    {},
  )
}

function inJournal(content, options) {
  const path = tempFile()
  untie(tie(content, new FileSource(path), { mode: 'save' }))
  return placeOf(
    () => new FileSource(path),
    () => contentOf(path),
    options,
  )
}

function placeOf(source, content, base) {
  return {
    open: async (options, target = {}) => tie(target, source(), { ...base, ...options }),
    async read(tied) {
      if (tied) await untie(tied)
      return content()
    },
  }
}

describe.each(places)('on %s', (_, place) => {
  describe('defaults', () => {
    const options = { defaults: DEFAULTS }

    test('fill in what is absent at any depth of objects, and are not stored', async () => {
      const stored = () => ({ recent: [], window: { panel: {}, x: 1 }, theme: null })
      const { open, read } = place(stored())
      const t = await open(options)
      const window = { width: 800, panel: { open: true }, x: 1 }
      expect(snapshot(t)).toEqual({ theme: null, recent: [], window })
      expect(await read(t)).toEqual(stored())
    })

    test("a key is stored once it is edited, and the others take a later release's default", async () => {
      const { open, read } = place({})
      const t = await open(options)
      t.recent.push('a.txt')
      expect(await read(t)).toEqual({ recent: ['welcome', 'a.txt'] })
      const later = await open({ defaults: { theme: 'light', recent: [] } })
      expect(snapshot(later)).toEqual({ theme: 'light', recent: ['welcome', 'a.txt'] })
      await read(later)
    })

    test('an edit inside a nested default is saved', async () => {
      const { open, read } = place({ window: { width: 5 } })
      const t = await open(options)
      t.window.panel.open = false
      expect(await read(t)).toEqual({ window: { width: 5, panel: { open: false } } })
    })

    test('assigning the value of the default stores it', async () => {
      const { open, read } = place({})
      const t = await open(options)
      t.theme = 'dark'
      expect(await read(t)).toEqual({ theme: 'dark' })
    })

    test('deleting a property puts its default back, as reopening does', async () => {
      const { open, read } = place({ theme: 'light', window: { width: 5, panel: { open: false } } })
      const t = await open(options)
      delete t.theme
      delete t.window.width
      t.window.panel = {}
      expect(snapshot(t)).toEqual(DEFAULTS)
      expect(current(t)).toEqual(DEFAULTS)
      expect(await read(t)).not.toHaveProperty('theme')
      const later = await open(options)
      expect(snapshot(later)).toEqual(DEFAULTS)
      await read(later)
    })

    test('a batch that fails leaves the key unstored', async () => {
      const { open, read } = place({})
      const t = await open(options)
      const edit = () => t.recent.push('a.txt') && t.recent.push(Number.NaN)
      expect(() => batch(t, edit)).toThrow(fault('INVALID_VALUE'))
      t.theme = 'light'
      expect(snapshot(t)).toEqual({ ...DEFAULTS, theme: 'light' })
      expect(await read(t)).toEqual({ theme: 'light' })
    })

    test('work for a Map', async () => {
      const { open, read } = place({})
      const map = await open(options, new Map())
      map.get('recent').push('a.txt')
      map.delete('theme')
      expect(map.get('theme')).toBe('dark')
      expect(await read(map)).toEqual({ recent: ['welcome', 'a.txt'] })
    })
  })

  describe('migrate', () => {
    function rename(data) {
      if (!('colour' in data)) return
      data.theme = data.colour
      delete data.colour
    }

    test.each([
      ['edits', rename],
      ['replaces', ({ colour, ...rest }) => ({ ...rest, theme: colour })],
    ])('%s what is stored, before defaults and schema, and that is saved', async (_, migrate) => {
      const { open, read } = place({ colour: 'red', n: 1 })
      const seen = []
      const t = await open({
        migrate: (data) => seen.push(structuredClone(data)) && migrate(data),
        defaults: { theme: 'dark', size: 2 },
        schema: z.strictObject({ theme: z.string(), n: z.number(), size: z.number() }),
      })
      expect(seen).toEqual([{ colour: 'red', n: 1 }])
      expect(snapshot(t)).toEqual({ theme: 'red', n: 1, size: 2 })
      expect(await read(t)).toEqual({ theme: 'red', n: 1 })
    })

    const boom = new Error('boom')
    function spoil(data) {
      data.list.push(2)
      throw boom
    }
    test.each([
      ['throws', { migrate: spoil }, boom],
      ['makes a bad value', { migrate: () => ({ n: Number.NaN }) }, fault('INVALID_VALUE')],
      ...[
        ['a part that it added', (data) => (data.window ??= { width: 800 })],
        ['a part that it edited', (data) => Object.assign(data, { a: { b: {} } }).a.b],
      ].map(([what, migrate]) => [`returns ${what}`, { migrate }, fault('INVALID_ARGUMENT')]),
      ['is async', { migrate: async (data) => data }, fault('INVALID_ARGUMENT')],
      [
        'fails the schema',
        { migrate: () => ({ list: 1 }), schema: z.object({ list: z.array(z.number()) }) },
        fault('INVALID_VALUE', 'list'),
      ],
    ])('changes nothing if it %s', async (_, options, error) => {
      const { open, read } = place({ list: [1] })
      const target = { mine: 1 }
      await expect(open(options, target)).rejects.toEqual(error)
      expect([target, await read()]).toEqual([{ mine: 1 }, { list: [1] }])
    })
  })

  describe.each([
    ['zod', z.object({ ports: z.array(z.number().max(9)), name: z.string().trim() })],
    [
      'valibot',
      v.object({
        ports: v.array(v.pipe(v.number(), v.maxValue(9))),
        name: v.pipe(v.string(), v.trim()),
      }),
    ],
  ])('a schema of %s', (_, schema) => {
    test('refuses stored data with the path', async () => {
      const { open, read } = place({ ports: [1, 10], name: '' })
      await expect(open({ schema })).rejects.toEqual(fault('INVALID_VALUE', 'ports[1]'))
      expect(await read()).toEqual({ ports: [1, 10], name: '' })
    })

    test('refuses an edit, checks a batch at its end, and transforms nothing', async () => {
      const { open, read } = place({ ports: [1], name: ' a ', extra: 1 })
      const t = await open({ schema })
      const listener = vi.fn()
      subscribe(t, listener)
      expect(() => t.ports.push(10)).toThrow(fault('INVALID_VALUE', 'ports[1]'))
      expect(() => delete t.name).toThrow(fault('INVALID_VALUE', 'name'))
      expect(listener).not.toHaveBeenCalled()
      batch(t, () => {
        t.ports[0] = 10
        t.ports[0] = 2
      })
      const expected = { ports: [2], name: ' a ', extra: 1 }
      expect([snapshot(t), await read(t)]).toEqual([expected, expected])
    })
  })
})

test('a migration that changes nothing writes nothing', () => {
  const source = new Recorder({ a: [1] })
  tie({}, source, { migrate: (data) => structuredClone(data) })
  expect(source.calls).toEqual([])
})

test("another writer's change that fails the schema goes to onError, and is not shown", async () => {
  const path = tempFile()
  const onError = vi.fn()
  const schema = z.object({ port: z.number() })
  const t = tie({}, new FileSource(path), { shared: true, defaults: { port: 1 }, schema, onError })
  const other = tie({}, new FileSource(path), { shared: true })
  other.port = 'eighty'
  await vi.waitFor(
    () => expect(onError).toHaveBeenCalledWith(fault('INVALID_VALUE', 'port')),
    60_000,
  )
  expect(t.port).toBe(1)
  other.port = 80
  await expect.poll(() => t.port, { timeout: 60_000 }).toBe(80)
  await flush(t)
  for (const tied of [t, other]) untie(tied)
})

test.each([
  ['defaults', [1], 'INVALID_ARGUMENT'],
  ['defaults', { n: Number.NaN }, 'INVALID_VALUE'],
  ['migrate', {}, 'INVALID_ARGUMENT'],
  ['schema', { type: 'object' }, 'INVALID_ARGUMENT'],
  ['schema', z.object({}).refine(async () => true), 'INVALID_ARGUMENT'],
  ['shared', true, 'INVALID_ARGUMENT'],
])('a bad option %s is refused (%#)', (name, value, code) => {
  expect(() => tie({}, new Recorder(), { [name]: value })).toThrow(fault(code))
})
