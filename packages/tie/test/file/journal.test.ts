import * as fs from 'node:fs'
import { dirname, join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { pathToFileURL } from 'node:url'
import { describe, expect, test } from 'vitest'
import { FileSource, GrowFileSource } from '../../src/file.js'
import { batch, flush, snapshot, tie, untie } from '../../src/index.js'
import { contentOf, fault, HEADER, program, run, start, tempFile } from '../helpers.js'
import { confinedTo, fileWith, needsPosix, text, utf16 } from './helpers.js'

const JOURNAL = `${HEADER}{"set":{"a":1,"b":"é"}}\n{"set":{"c":[3]},"unset":["a"]}\n`

function churn(t, times = 2000) {
  for (let i = 0; i < times; i++) t.big = `${i}`.padEnd(1000, '界')
}

describe('FileSource', () => {
  test('has each change in the file, as one line, when the statement returns', () => {
    const path = tempFile()
    const t = tie({ recent: [], a: 1 }, new FileSource(pathToFileURL(path)), { merge: true })
    t.recent.push('a.txt')
    batch(t, () => Object.assign(t, { a: undefined, b: 'x\ny' }))
    delete t.b
    expect(text(path).split('\n')).toEqual([
      '{"format":"@x/tie","version":2}',
      '{"set":{"recent":[],"a":1}}',
      '[{"op":"add","path":"/recent/-","value":"a.txt"}]',
      '{"set":{"b":"x\\ny"},"unset":["a"]}',
      '{"unset":["b"]}',
      '',
    ])
    untie(t)
    expect(fs.readdirSync(dirname(path))).toEqual(['data.jsonl'])
  })

  test('opens the recorded version 1 journal whole', () => {
    const path = fileWith(fs.readFileSync(new URL('../fixtures/v1.jsonl', import.meta.url)))
    expect(Object.entries(contentOf(path))).toEqual([
      ['theme', 'light'],
      ['recent', ['a.txt', 'résumé 🚀.txt']],
      ['window', { width: 1024.5, docked: false, monitor: null }],
      ['', '7'],
      ['__proto__', { line: 'a\nb\0\ud800' }],
    ])
  })

  test('compacts while running, keeping permissions, owner and symlinks', (context) => {
    needsPosix(context, 'owners and permission bits')
    const path = fileWith(JOURNAL)
    const link = join(dirname(path), 'link.jsonl')
    fs.symlinkSync('data.jsonl', link)
    fs.chmodSync(path, 0o660)
    if (process.getuid() === 0) fs.chownSync(path, 65534, 65534)
    const { mode, uid, gid } = fs.statSync(path)
    const t = tie({}, new FileSource(link))
    churn(t)
    expect(fs.statSync(path).size).toBeLessThan(300_000)
    expect(fs.statSync(path)).toMatchObject({ mode, uid, gid })
    expect(fs.lstatSync(link).isSymbolicLink()).toBe(true)
    untie(t)
    expect(contentOf(path)).toEqual(snapshot(t))
  })

  test('compacts a value that was written whole with the patches since', () => {
    const path = tempFile()
    const tied = tie({}, new FileSource(path))
    Object.assign(tied, { 'a/~': [1], b: { c: [1] }, kept: [1] })
    tied['a/~'].push(2)
    tied.b.c.push(2)
    for (const letter of 'abc') tied.pad = letter.repeat(5000)
    delete tied.pad
    untie(tied)
    expect(fs.statSync(path).size).toBeLessThan(200)
    expect(contentOf(path)).toEqual({ 'a/~': [1, 2], b: { c: [1, 2] }, kept: [1] })
  })

  test('compacts patches each time that the file has doubled', () => {
    const path = tempFile()
    const t = tie({ list: [] }, new FileSource(path), { merge: true })
    for (let i = 0; i < 3000; i++) t.list.push(`${i}`.padEnd(1000))
    const [, snapshotLine, ...patches] = text(path).split('\n')
    expect(patches.join('\n').length).toBeLessThanOrEqual(snapshotLine.length)
    expect(patches.length).toBeGreaterThan(10)
    untie(t)
    expect(contentOf(path)).toEqual(snapshot(t))
  })

  test('a write to the source itself, while it is tied, spoils no later edit or compaction', () => {
    const path = tempFile()
    const source = new FileSource(path)
    const t = tie({ list: [1, 2] }, source, { merge: true })
    source.set({ list: 'other', extra: 1 })
    t.list.pop()
    churn(t, 200)
    expect(source.getv('list')).toEqual([1])
    untie(t)
    expect(contentOf(path)).toEqual({ list: [1], extra: 1, big: t.big })
  })

  test.each([
    [false, { list: [1, 2, 3, 4], other: 'y' }],
    [true, { list: [1, 4], other: 'y' }],
  ])(
    'a hand edit of the same size leaves the file readable (shared: %s)',
    async (shared, result) => {
      const path = tempFile()
      const t = tie({ list: [1, 2, 3], other: 'x' }, new FileSource(path), { merge: true, shared })
      await setTimeout(150)
      fs.writeFileSync(path, text(path).replace('[1,2,3]', '[1    ]').replace('"x"', '"y"'))
      t.list.splice(3, 0, 4, 5)
      t.list.pop()
      untie(t)
      expect(contentOf(path)).toEqual(result)
    },
  )

  test('a subclass that overrides a write method hears whole values, as in 1.0.0', () => {
    const path = tempFile()
    const heard = []
    class Audited extends FileSource {
      setv(key, value) {
        heard.push([key, value])
        super.setv(key, value)
      }
    }
    const t = tie({}, new Audited(path))
    t.list = []
    t.list.push(1)
    untie(t)
    const share = () => tie({}, new Audited(path), { shared: true })
    expect(share).toThrow(fault('INVALID_ARGUMENT'))
    expect(heard.at(-1)).toEqual(['list', [1]])
    expect(contentOf(path)).toEqual({ list: [1] })
  })

  test('does not compact at every write when the text is beyond ASCII', () => {
    const path = tempFile()
    const t = tie({ big: '界'.repeat(300_000) }, new FileSource(path), { mode: 'save' })
    for (let i = 0; i < 10; i++) t.n = i
    expect(text(path).split('\n').length).toBeGreaterThan(10)
    untie(t)
  })

  test('goes on when compaction fails, reports it, and compacts later', () => {
    const path = tempFile()
    const errors = []
    const t = tie({}, new FileSource(path), { onError: (error) => errors.push(error) })
    fs.mkdirSync(`${path}.lock/compacted`)
    churn(t, 200)
    expect(fs.statSync(path).size).toBeGreaterThan(500_000)
    expect(errors[0]).toEqual(fault('STORAGE', `compact: ${path}`))
    fs.rmdirSync(`${path}.lock/compacted`)
    churn(t, 200)
    expect(fs.statSync(path).size).toBeLessThan(300_000)
    untie(t)
    expect(contentOf(path)).toEqual(snapshot(t))
  })

  test("compacts, flushes and keeps its permissions under Node's permission model", async () => {
    const path = fileWith(JOURNAL)
    const { mode } = fs.statSync(path)
    const { ended } = start([...confinedTo(dirname(path)), program('compact'), path])
    expect(await ended).toMatchObject({ status: 0, stderr: '' })
    expect(fs.statSync(path).size).toBeLessThan(10_000)
    expect(fs.statSync(path).mode).toBe(mode)
    expect(contentOf(path)).toEqual({ b: 'é', c: [3], big: '1000'.padStart(2000), done: true })
  })

  test('makes its folder, and those above it', () => {
    const path = join(tempFile('config'), 'app', 'data.jsonl')
    untie(tie({ a: 1 }, new FileSource(path), { merge: true }))
    expect(contentOf(path)).toEqual({ a: 1 })
  })

  test('creates the file that a dangling symlink names', (context) => {
    needsPosix(context, 'symbolic links for ordinary users')
    const link = tempFile()
    fs.symlinkSync('real.jsonl', link)
    untie(tie({ a: 1 }, new FileSource(link), { merge: true }))
    expect(contentOf(join(dirname(link), 'real.jsonl'))).toEqual({ a: 1 })
  })

  test('a failed tie leaves no file and no lock, and the source usable', () => {
    const path = tempFile()
    const source = new FileSource(path)
    expect(() => tie({ f() {} }, source, { merge: true })).toThrow(fault('INVALID_VALUE'))
    expect(fs.readdirSync(dirname(path))).toEqual([])
    untie(tie({ a: 1 }, source, { merge: true }))
    expect(contentOf(path)).toEqual({ a: 1 })
  })

  test.each([undefined, '', 5, 'a\0b', new URL('x:y')])('refuses the path %j', (path) => {
    expect(() => new FileSource(path)).toThrow(fault('INVALID_ARGUMENT'))
  })
})

test('GrowFileSource keeps every line, and refuses a delete', () => {
  const path = tempFile()
  const t = tie({}, new GrowFileSource(path))
  churn(t, 500)
  expect(() => delete t.big).toThrow(fault('INVALID_ARGUMENT', 'append-only'))
  untie(t)
  expect(() => tie({}, new GrowFileSource(path), { mode: 'save' })).toThrow('append-only')
  expect(text(path).split('\n')).toHaveLength(502)
  expect(contentOf(path)).toEqual({ big: t.big })
})

describe('opens with every complete change, and appends', () => {
  function expectWhole(bytes, content) {
    const path = fileWith(bytes)
    const t = tie({}, new FileSource(path), { onError() {} })
    expect(snapshot(t)).toEqual(content)
    expect(fs.readFileSync(path).equals(Buffer.from(bytes))).toBe(true)
    t.z = 1
    untie(t)
    expect(contentOf(path)).toEqual({ ...content, z: 1 })
  }

  test.each([
    ['a BOM', `\ufeff${JOURNAL}`],
    ['CRLF', JOURNAL.replaceAll('\n', '\r\n')],
    ['blank lines and spaces', `\n${JOURNAL.replaceAll('\n', ' \n\t\n')}`],
    ['no last newline', JOURNAL.trimEnd()],
    ['a torn line', `${JOURNAL}{"set":{"d":"}}`],
    ['CR', JOURNAL.replaceAll('\n', '\r')],
    ['UTF-16', utf16(JOURNAL.replaceAll('\n', '\r\n'))],
    ['UTF-16BE and no last newline', utf16(JOURNAL.trimEnd()).swap16()],
    ['UTF-16 and a torn line', utf16(`${JOURNAL}{"set":{"d"`).subarray(0, -1)],
    ['a torn patch', `${JOURNAL}[{"op":"add","path":"/c/-","value":4}`],
    ['zeros from power loss', `${JOURNAL}{"se${'\0'.repeat(4096)}`],
  ])('with %s', (_, bytes) => expectWhole(bytes, { b: 'é', c: [3] }))

  test('in the encoding and with the line ends that the file has', () => {
    // Side by side, these two characters hold the bytes of a line feed.
    const content = '{"set":{"a":"\u0a05\u0100\u0a05"}}'
    for (const encode of [utf16, (string) => utf16(string).swap16()]) {
      const before = `${HEADER.trim()}\r${content}`
      const path = fileWith(encode(before))
      const t = tie({}, new GrowFileSource(path))
      t.b = t.a
      untie(t)
      expect(fs.readFileSync(path)).toEqual(encode(`${before}\r${content.replace('a', 'b')}\r`))
    }
  })

  test('keeping and reporting a torn line that it cuts off', () => {
    const typed = '{"set":{"theme":"dark","token":"abc}}'
    const path = fileWith(JOURNAL + typed)
    const errors = []
    untie(tie({ z: 1 }, new FileSource(path), { merge: true, onError: (e) => errors.push(e) }))
    expect(errors).toEqual([fault('CORRUPT', `${path}.torn`)])
    expect(text(`${path}.torn`)).toBe(`${typed}\n`)
    expect(contentOf(path)).toEqual({ b: 'é', c: [3], z: 1 })
  })

  test('when truncated at any byte', () => {
    const bytes = Buffer.from(JOURNAL)
    const second = bytes.indexOf('\n', HEADER.length)
    for (let size = 0; size < bytes.length - 1; size++) {
      expectWhole(bytes.subarray(0, size), size < second ? {} : { a: 1, b: 'é' })
    }
  })

  test('with lines longer than a chunk of reading', () => {
    const content = { a: '界'.repeat(1_000_000), b: 1 }
    expectWhole(`${HEADER}{"set":{"a":"${content.a}"}}\n{"set":{"b":1}}\n`, content)
  })
})

describe('refuses, and leaves the bytes and the target alone', () => {
  test.each([
    ['ordinary JSON', '{"theme":"dark"}', 'line 1: not a tie journal'],
    ['indented JSON', '{\n  "theme": "dark"\n}\n', 'line 1: not a tie journal'],
    ['other text', 'hello', 'line 1: not a tie journal'],
    ['no header', JOURNAL.slice(HEADER.length), 'line 1: not a tie journal'],
    ['a version in quotes', JOURNAL.replace(':1}', ':"1"}'), 'line 1: expected a number'],
    ['damage in the middle', JOURNAL.replace('"é"}}', '"é'), 'line 2'],
    ['a typing error in the last line', `${JOURNAL}{"set":{"d":tru}}`, 'line 4'],
    ['a patch that does not fit', `${JOURNAL}[{"op":"remove","path":"/c/1"}]\n`, 'line 4: cannot'],
    ['an unknown operation', `${JOURNAL}[{"op":"copy","path":"/c"}]`, 'line 4: expected add'],
    ['an unknown member', `${JOURNAL}{"theme":"dark"}\n`, 'line 4: expected "set" or "unset"'],
    ['a number beyond range', `${JOURNAL}{"set":{"d":1e999}}\n`, 'line 4'],
    ['zeros before a change', `${JOURNAL}\0\0\0{"set":{"d":1}}\n`, 'line 4'],
    ['an open quote in a whole last line', `${JOURNAL}{"set":{"token":"abc}}\n`, 'line 4'],
    ['an open bracket, then an editor', `${JOURNAL}{"set":{"d"\r\n\r\n`, 'line 4'],
    ['half a header and a newline', '{"format"\n', 'line 1: not a tie journal'],
    ['damage in UTF-16', utf16(`${JOURNAL}{"set":{"d"\r`), 'line 4'],
    ['UTF-32', Buffer.from('fffe00007b000000', 'hex'), 'line 1: the file is in UTF-32'],
    [
      'UTF-16BE without a BOM',
      utf16(JOURNAL).swap16().subarray(2),
      'line 1: the file is in UTF-16',
    ],
    ['Latin-1', Buffer.from(JOURNAL, 'latin1'), 'line 2: not UTF-8'],
  ])('%s', (_, bytes, problem) => {
    const path = fileWith(bytes)
    const target = { a: 0 }
    const open = () => tie(target, new FileSource(path), { mode: 'save' })
    expect(open).toThrow(fault('CORRUPT', `${path}, ${problem}`))
    expect([fs.readFileSync(path), target]).toEqual([Buffer.from(bytes), { a: 0 }])
    expect(fs.readdirSync(dirname(path))).toEqual(['data.jsonl'])
  })

  test('a newer format version', () => {
    const newer = JOURNAL.replace('"version":1', '"version":3')
    const path = fileWith(newer)
    const open = () => tie({}, new FileSource(path), { mode: 'save' })
    expect(open).toThrow(fault('BAD_SCHEMA', 'version 3'))
    expect(text(path)).toBe(newer)
  })
})

describe('bad surroundings', () => {
  test('a full disk throws, and leaves a file that opens and takes what fits', async (context) => {
    needsPosix(context, 'ulimit')
    const path = tempFile()
    const script = 'ulimit -f 32 && exec "$@"'
    const { ended } = start(['-c', script, 'sh', process.execPath, program('fill'), path], 'sh')
    const { code, message, memory } = JSON.parse((await ended).stdout)
    expect({ code, message }).toEqual(fault('STORAGE', 'EFBIG'))
    expect(memory).toMatchObject({ list: ['after'], k1: expect.any(String) })
    expect(contentOf(path)).toEqual(memory)
  })

  test.for([
    ['file', 0o444, 0o777],
    ['folder', 0o666, 0o555],
  ])('a read-only %s', async ([, fileMode, folderMode], context) => {
    needsPosix(context, 'permission bits')
    const path = fileWith(JOURNAL)
    fs.chmodSync(path, fileMode)
    fs.chmodSync(dirname(path), folderMode)
    const { stdout } = await run('unprivileged', path)
    fs.chmodSync(dirname(path), 0o700)
    expect(stdout).toMatch(/^STORAGE .*data\.jsonl.*permission denied/)
    expect([text(path), fs.readdirSync(dirname(path))]).toEqual([JOURNAL, ['data.jsonl']])
  })

  test('a file in place of the folder, and a folder in place of the file', () => {
    const path = fileWith('')
    const open = (name) => () => tie({}, new FileSource(name))
    expect(open(join(path, 'a.jsonl'))).toThrow(fault('STORAGE', path))
    expect(open(dirname(path))).toThrow(fault('STORAGE', 'not a regular file'))
    expect(fs.readdirSync(dirname(path))).toEqual(['data.jsonl'])
  })

  test('use after untie', async () => {
    const path = fileWith(JOURNAL)
    const source = new FileSource(path)
    const t = tie({}, source)
    untie(t)
    t.c.push(4)
    await expect(flush(t)).rejects.toThrow(fault('CLOSED'))
    expect(() => source.setv('a', 1)).toThrow(fault('CLOSED', path))
    expect(() => tie({}, source)).toThrow(fault('CLOSED'))
    expect(text(path)).toBe(JOURNAL)
  })

  test.each([
    ['replaced', (path) => fs.renameSync(fileWith(JOURNAL), path)],
    ['rewritten', (path) => fs.writeFileSync(path, JOURNAL)],
    ['removed', (path) => fs.rmSync(path)],
  ])('a file %s while tied fails the next write, flush and untie', async (_, edit) => {
    const path = tempFile()
    const t = tie({ a: 1 }, new FileSource(path), { merge: true })
    edit(path)
    const edited = fs.existsSync(path) && text(path)
    await setTimeout(100)
    expect(() => t.a++).toThrow(fault('CONFLICT', path))
    await expect(flush(t)).rejects.toThrow(fault('CONFLICT'))
    expect(() => untie(t)).toThrow(fault('CONFLICT'))
    expect(fs.existsSync(path) && text(path)).toBe(edited)
  })
})
