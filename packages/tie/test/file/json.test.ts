import * as fs from 'node:fs'
import { dirname } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { count, kills } from '@x/config/stress'
import Conf from 'conf'
import fc from 'fast-check'
import { JSONFileSync } from 'lowdb/node'
import { describe, expect, test } from 'vitest'
import { JsonFileSource } from '../../src/file.js'
import { batch, flush, snapshot, tie, transaction, untie } from '../../src/index.js'
import { fault, program, start, tempFile } from '../helpers.js'
import { confinedTo, fileWith, needsPosix, open, text, until, utf16 } from './helpers.js'

const SETTINGS = '{\n  // Looks\n  "theme": "é",\n  "recent": ["a"],\n}\n'
const jsonWith = (bytes) => fileWith(bytes, 'config.json')
const DATA = { theme: 'é', posts: [{ id: 1, tags: [] }, { id: 2 }], window: { width: 1e21 } }

function edit(data) {
  data.posts.push({ id: 3, tags: ['x'] })
  data.posts[0].tags.push('new')
  data.posts.splice(1, 1)
  data.window.docked = {}
  delete data.theme
  return data
}

describe("other libraries' files", () => {
  test('what conf wrote opens, and our edits are the bytes that conf would write', () => {
    const [ours, theirs] = [0, 1].map(() => new Conf({ cwd: dirname(tempFile()) }))
    ours.store = DATA
    const t = open(JsonFileSource, ours.path)
    expect(snapshot(t)).toEqual(DATA)
    edit(t)
    theirs.store = edit(structuredClone(DATA))
    expect(text(ours.path)).toBe(text(theirs.path))
    expect({ ...ours.store }).toEqual(snapshot(t))
  })

  test('the same holds for lowdb, which also reads a file that we made', () => {
    const paths = [0, 1, 2].map(() => tempFile('db.json'))
    new JSONFileSync(paths[0]).write(DATA)
    edit(open(JsonFileSource, paths[0]))
    new JSONFileSync(paths[1]).write(edit(structuredClone(DATA)))
    expect(text(paths[0])).toBe(text(paths[1]))
    untie(tie(structuredClone(DATA), new JsonFileSource(paths[2]), { mode: 'save' }))
    expect(new JSONFileSync(paths[2]).read()).toEqual(DATA)
  })

  test("conf's later writes reach a shared tie, and are kept by its edits", async () => {
    const conf = new Conf({ cwd: dirname(tempFile()) })
    const t = open(JsonFileSource, conf.path, { shared: true })
    conf.set('window.width', 800)
    await until(() => t.window?.width === 800)
    conf.set('window.height', 600)
    t.window.width++
    expect(conf.get('window')).toEqual({ width: 801, height: 600 })
  })
})

describe('opens, and saves in the same form', () => {
  test.each([
    ['comments and a trailing comma', (string) => Buffer.from(string)],
    ['a BOM and CRLF', (string) => Buffer.from(`\ufeff${string.replaceAll('\n', '\r\n')}`)],
    ['UTF-16', utf16],
    ['UTF-16BE', (string) => utf16(string).swap16()],
  ])('%s', (_, encode) => {
    const path = jsonWith(encode(SETTINGS))
    const t = open(JsonFileSource, path)
    expect(snapshot(t)).toEqual({ theme: 'é', recent: ['a'] })
    t.recent.push('🚀')
    expect(fs.readFileSync(path)).toEqual(encode(SETTINGS.replace('"a"', '"a", "🚀"')))
  })

  test.each(['', ' \n', '\ufeff'])('the empty file %j', (bytes) => {
    const path = jsonWith(bytes)
    open(JsonFileSource, path).a = 1
    expect(text(path).trim()).toBe('{\n  "a": 1\n}')
  })

  test('a "__proto__" key, as data', () => {
    const path = jsonWith('{"a": {"__proto__": {"x": 1}}, /**/ "__proto__": -0}')
    const t = open(JsonFileSource, path)
    expect(JSON.stringify(t)).toBe('{"a":{"__proto__":{"x":1}},"__proto__":0}')
  })

  test('through a symbolic link, keeping the permissions', (context) => {
    needsPosix(context, 'permission bits')
    const path = jsonWith(SETTINGS)
    fs.chmodSync(path, 0o640)
    fs.symlinkSync(path, `${path}.link`)
    open(JsonFileSource, `${path}.link`).theme = 'x'
    expect([text(path), fs.statSync(path).mode & 0o777]).toEqual([
      SETTINGS.replace('é', 'x'),
      0o640,
    ])
  })
})

test('the file is made at the first save, and not touched by a save that changes nothing', () => {
  const path = tempFile('config.json')
  untie(tie({}, new JsonFileSource(path), { defaults: { a: 1 } }))
  expect(fs.readdirSync(dirname(path))).toEqual([])
  const t = open(JsonFileSource, path)
  t.a = { b: 1 }
  const { ino } = fs.statSync(path)
  t.a = { b: 1 }
  expect(fs.statSync(path).ino).toBe(ino)
})

test('defaults and migrate keep the comments of what they leave alone', () => {
  const path = jsonWith('{\n  "window": {\n    "w": 1.0 // wide\n  },\n  "colour": "red"\n}')
  const migrate = ({ colour, ...rest }) => ({ ...rest, color: colour })
  const t = open(JsonFileSource, path, { migrate, defaults: { window: { w: 0, h: 0 } } })
  t.window.h = 2
  expect(text(path)).toBe(
    '{\n  "window": {\n    "w": 1.0, // wide\n    "h": 2\n  },\n  "color": "red"\n}',
  )
})

describe('damage is CORRUPT with the line, and is never overwritten', () => {
  const DAMAGE = [
    ['a missing comma', '{\n"a": 1\n"b": 2}', 'line 3: comma expected'],
    ['an open quote', '{\r\n"a": "x,\r\n"b": "y"}', 'line 2: unexpected end of string'],
    ['a missing end', '{\n"a": 1', 'line 2: close brace expected'],
    ['single quotes', "{\n'a': 1}", 'line 2: invalid symbol'],
    ['a Windows path', '{\n"a": "C:\\Users"}', 'line 2: invalid escape'],
    ['a lone comma', '{\n"a": [,]}', 'line 2: value expected'],
    ['a merge conflict', '{\n<<<<<<< HEAD\n"a": 1}', 'line 2'],
    ['a journal', '{"format":"@x/tie","version":2}\n{"set":{}}\n', 'line 2: end of file expected'],
    ['an array', '\n[1]', 'line 2: expected an object'],
    ['a number beyond range', '{\n"a": 1e999}', 'line 2: a number is too large'],
    ['endless nesting', `{\n"a": ${'['.repeat(100_000)}`, 'line 2: a value is nested'],
    ['Latin-1', Buffer.from('{\n"a": "é"}', 'latin1'), 'line 2: not UTF-8'],
    ['zeros', Buffer.alloc(100), 'line 1'],
  ]

  test.each(DAMAGE)('%s', (_, bytes, problem) => {
    const path = jsonWith(bytes)
    const corrupt = fault('CORRUPT', `${path}, ${problem}`)
    expect(() => tie({ a: 0 }, new JsonFileSource(path), { mode: 'save' })).toThrow(corrupt)
    expect(fs.readdirSync(dirname(path))).toEqual(['config.json'])

    fs.writeFileSync(path, SETTINGS)
    const t = open(JsonFileSource, path)
    fs.writeFileSync(path, bytes)
    expect(() => t.recent.push('b')).toThrow(corrupt)
    expect([t.recent.length, fs.readFileSync(path)]).toEqual([1, Buffer.from(bytes)])
  })

  test('while shared, it reaches onError once, and the tie goes on when it is mended', async () => {
    const path = jsonWith(SETTINGS)
    const errors = []
    const t = open(JsonFileSource, path, { shared: true, onError: (error) => errors.push(error) })
    fs.writeFileSync(path, '{\n"theme": }')
    await until(() => errors.length > 0)
    expect(() => t.recent.push('b')).toThrow(fault('CORRUPT', 'line 2'))
    expect([text(path), t.theme]).toEqual(['{\n"theme": }', 'é'])
    fs.writeFileSync(path, '{"theme": "mended"}')
    await until(() => t.theme === 'mended')
    t.n = 1
    expect(text(path)).toBe('{"theme": "mended", "n": 1}')
    expect(errors).toEqual([fault('CORRUPT', 'line 2')])
  })
})

test('a file over 64 MiB is refused unread, and so is an edit that would make one', () => {
  const path = jsonWith('{}')
  const t = open(JsonFileSource, path)
  const large = () => batch(t, () => Object.assign(t, { a: 'x'.repeat(34e6), b: 'x'.repeat(34e6) }))
  expect(large).toThrow(fault('INVALID_VALUE', '64 MiB'))
  t.c = 1
  untie(t)
  expect(text(path)).toBe('{\n  "c": 1\n}')
  fs.truncateSync(path, 700e6)
  expect(() => open(JsonFileSource, path)).toThrow(fault('CORRUPT', '64 MiB'))
})

describe('an edit by hand', () => {
  const EDITORS = [
    ['writes in place', (path, bytes) => fs.writeFileSync(path, bytes)],
    ['renames', (path, bytes) => fs.renameSync(jsonWith(bytes), path)],
    [
      'moves the old file away',
      (path, bytes) => {
        fs.renameSync(path, `${path}~`)
        fs.writeFileSync(path, bytes)
      },
    ],
  ]

  test.each(EDITORS)('arrives with shared, each time, from an editor that %s', async (_, save) => {
    const path = jsonWith(SETTINGS)
    const t = open(JsonFileSource, path, { shared: true })
    const { recent } = t
    for (const theme of ['x', 'y']) {
      save(path, SETTINGS.replace('é', theme))
      await until(() => t.theme === theme)
    }
    // This one has had no time to arrive.
    save(path, SETTINGS.replace('é', 'z').replace('Looks', 'Style'))
    recent.push('b')
    expect(text(path)).toBe('{\n  // Style\n  "theme": "z",\n  "recent": ["a", "b"],\n}\n')
  })

  test('is waited for while the editor has emptied the file, and an empty one arrives in the end', () => {
    const path = jsonWith(SETTINGS)
    const source = new JsonFileSource(path)
    const t = tie({}, source, { shared: true })
    fs.writeFileSync(path, '')
    expect(source.pull()).toEqual([])
    expect(transaction(t, () => Object.keys(t))).toEqual([])
    untie(t)
  })

  test('that removes the file arrives as an empty one', async () => {
    const path = jsonWith(SETTINGS)
    const t = open(JsonFileSource, path, { shared: true, defaults: { theme: 'default' } })
    fs.rmSync(path)
    await until(() => t.theme === 'default')
  })

  test.each(EDITORS)('is a CONFLICT without shared, from an editor that %s', async (_, save) => {
    const path = jsonWith(SETTINGS)
    const t = open(JsonFileSource, path)
    save(path, SETTINGS.replace('Looks', 'Style'))
    t.theme = 'x'
    expect(text(path)).toContain('Style')
    save(path, SETTINGS)
    expect(() => t.recent.pop()).toThrow(fault('CONFLICT', 'shared: true'))
    await expect(flush(t)).rejects.toThrow(fault('CONFLICT'))
    expect(text(path)).toBe(SETTINGS)
  })
})

test("saves under Node's permission model", async () => {
  const path = jsonWith(SETTINGS)
  const { ended } = start([...confinedTo(dirname(path)), program('count-json'), path, '2'])
  expect(await ended).toMatchObject({ status: 0, stderr: '' })
  expect(open(JsonFileSource, path).n).toBe(2)
})

test('SIGKILL leaves the old file or the new', kills('JSON file', 'batches'), async () => {
  const path = jsonWith('{ // kept\n}')
  for (const delay of fc.sample(fc.noBias(fc.nat(30)), count())) {
    const writer = start([program('count-json'), path, 'Infinity'])
    await writer.said('\n')
    await setTimeout(delay)
    writer.child.kill('SIGKILL')
    const saved = Number((await writer.ended).stdout.trimEnd().split('\n').at(-1))
    const t = open(JsonFileSource, path)
    untie(t)
    expect([saved, saved + 1]).toContain(t.n)
    expect(t.filler).toBe(`${t.n}`.padEnd(200_000))
    expect(text(path)).toContain('// kept')
    expect(fs.readdirSync(dirname(path))).toEqual(['config.json'])
  }
})
