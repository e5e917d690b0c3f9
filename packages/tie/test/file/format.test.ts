import { createHash } from 'node:crypto'
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { released } from '@x/released'
import { describe, expect, test } from 'vitest'
import { FileSource, GrowFileSource } from '../../src/file.js'
import { snapshot, tie, untie } from '../../src/index.js'
import { contentOf, fault, tempFile } from '../helpers.js'
import { fileWith, open, text } from './helpers.js'

const AWKWARD = [
  ['', '7'],
  ['__proto__', { z: [1.5, null], a: { b: true } }],
  ['set', null],
  ['it\'s "x"\n\\', 'a\0b\ud800\r\n\u2028'],
  ['k\u{1f680}', 'résumé \u{1f680}'],
]

const JOURNALS = [
  {
    name: 'v1-file.jsonl',
    Source: FileSource,
    sha256: '9906fc37df56d87d074136bcb20bba8a138c596c530276daa9cb3cb3531b5cb6',
    content: [...AWKWARD, ['recent', ['b.txt', 'c.txt']], ['theme', 'light'], ['back', 2]],
  },
  {
    name: 'v1-growfile.jsonl',
    Source: GrowFileSource,
    sha256: '74e58f31b9b600871911dff0fbcdbc645aa5ba03a61177546b56d73a5f79a8a8',
    content: [...AWKWARD, ['recent', ['b.txt', 'c.txt']], ['theme', 'light']],
    line: '{"set":{"recent":["b.txt","c.txt","d.txt"]}}',
  },
  {
    name: 'v2.jsonl',
    Source: FileSource,
    sha256: 'ce1b125bee0ac682a57e1dc43d47beaa88b5fee70f14d74722d60c30b9028775',
    content: [
      ...AWKWARD,
      ['recent', ['b.txt', 'c.txt']],
      ['a/b~c', { '': [{ id: 3 }, { id: 1, done: true }], '~/': 2, 0: { '-': null } }],
    ],
    line: '[{"op":"add","path":"/recent/-","value":"d.txt"}]',
  },
]

describe.each(JOURNALS)('$name', ({ name, Source, sha256, content, line }) => {
  const recorded = readFileSync(new URL(`../fixtures/${name}`, import.meta.url))

  // The file stands for those that users have. A new format gets a new file beside it.
  test('is never regenerated', () => {
    expect(createHash('sha256').update(recorded).digest('hex')).toBe(sha256)
  })

  test('opens whole, takes a write and opens again', () => {
    const path = tempFile()
    writeFileSync(path, recorded)
    const tied = tie(new Map(), new Source(path))
    expect(snapshot(tied)).toStrictEqual(new Map(content))
    tied.get('recent').push('d.txt')
    untie(tied)
    if (line) expect(text(path)).toBe(`${recorded}${line}\n`)
    else expect(text(path)).toMatch(/^\{"format":"@x\/tie","version":2\}\n/)

    const reopened = tie(new Map(), new Source(path))
    const expected = new Map(content).set('recent', ['b.txt', 'c.txt', 'd.txt'])
    expect(snapshot(reopened)).toStrictEqual(expected)
    untie(reopened)
  })
})

describe('beside release 1.0.0', async () => {
  const old = { ...(await import(released('@x/tie'))), ...(await import(released('@x/tie/file'))) }

  function oldFile() {
    const path = tempFile()
    const t = old.tie({ list: [1], gone: 1 }, new old.FileSource(path), { mode: 'save' })
    t.list.push(2)
    delete t.gone
    old.untie(t)
    return path
  }

  function oldContentOf(path) {
    const t = old.tie({}, new old.FileSource(path))
    old.untie(t)
    return old.snapshot(t)
  }

  test('its file stays version 1 through top-level edits and compaction', () => {
    const path = oldFile()
    const t = open(FileSource, path)
    for (let i = 0; i < 5; i++) t.big = `${i}`.padEnd(200_000)
    delete t.big
    untie(t)
    expect(text(path).length).toBeLessThan(1000)
    expect(oldContentOf(path)).toEqual({ list: [1, 2] })
  })

  test('an edit inside a value makes it version 2, which 1.0.0 refuses untouched', () => {
    const path = oldFile()
    const t = open(FileSource, path)
    t.list.push(3)
    t.list.push(4)
    untie(t)
    const saved = text(path)
    expect(saved.split('\n').slice(1)).toEqual([
      '{"set":{"list":[1,2,3]}}',
      '[{"op":"add","path":"/list/-","value":4}]',
      '',
    ])
    expect(() => oldContentOf(path)).toThrow(fault('BAD_SCHEMA', 'upgrade'))
    expect(text(path)).toBe(saved)
  })

  test('if that upgrade fails, it goes on in version 1', () => {
    const path = oldFile()
    const errors = []
    const t = open(FileSource, path, { onError: (error) => errors.push(error) })
    mkdirSync(`${path}.lock/compacted`)
    t.list.push(3)
    untie(t)
    expect(errors).toEqual([fault('STORAGE', 'compact')])
    expect(oldContentOf(path)).toEqual({ list: [1, 2, 3] })
  })

  test('GrowFileSource leaves it version 1, until its header is changed by hand', () => {
    const path = oldFile()
    const t = open(GrowFileSource, path)
    t.list.push(3)
    untie(t)
    expect(oldContentOf(path)).toEqual({ list: [1, 2, 3] })
    const upgraded = fileWith(text(path).replace('"version":1', '"version":2'))
    const later = open(GrowFileSource, upgraded)
    later.list.shift()
    untie(later)
    expect(text(upgraded)).toMatch(/\[\{"op":"remove","path":"\/list\/0"\}\]\n$/)
    expect(contentOf(upgraded)).toEqual({ list: [2, 3] })
  })
})
