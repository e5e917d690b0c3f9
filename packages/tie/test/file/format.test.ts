import { createHash } from 'node:crypto'
import { readFileSync, writeFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { FileSource, GrowFileSource } from '../../src/file.js'
import { snapshot, tie, untie } from '../../src/index.js'
import { tempFile } from '../helpers.js'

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
  },
]

describe.each(JOURNALS)('$name', ({ name, Source, sha256, content }) => {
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
    const line = '{"set":{"recent":["b.txt","c.txt","d.txt"]}}\n'
    expect(readFileSync(path, 'utf8')).toBe(recorded + line)

    const reopened = tie(new Map(), new Source(path))
    const expected = new Map(content).set('recent', ['b.txt', 'c.txt', 'd.txt'])
    expect(snapshot(reopened)).toStrictEqual(expected)
    untie(reopened)
  })
})
