import { readFileSync, writeFileSync } from 'node:fs'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { FileSource } from '../../src/file.js'
import { snapshot, tie, untie } from '../../src/index.js'
import { contentOf, HEADER, tempFile } from '../helpers.js'

const key = fc.constantFrom('a', 'b', '', '__proto__', 'constructor', '"}\\', '\n', '界')
const value = fc.oneof(
  fc.jsonValue({ maxDepth: 2, stringUnit: 'binary' }).map((v) => JSON.parse(JSON.stringify(v))),
  fc.constant(JSON.parse('{"__proto__":{"polluted":1},"prototype":{"polluted":1}}')),
)
const line = fc.oneof(
  fc.array(fc.tuple(key, value)).map((pairs) => JSON.stringify({ set: Object.fromEntries(pairs) })),
  fc.array(key).map((unset) => JSON.stringify({ unset })),
)

function replay(lines) {
  const content = new Map()
  for (const { set = {}, unset = [] } of lines.map((text) => JSON.parse(text))) {
    for (const [name, held] of Object.entries(set)) content.set(name, held)
    for (const name of unset) content.delete(name)
  }
  return JSON.parse(JSON.stringify(Object.fromEntries(content)))
}

const entriesOf = (object) => new Map(Object.entries(object))

test('a journal cut at any byte gives exactly its whole lines', () => {
  const path = tempFile()
  fc.assert(
    fc.property(fc.array(line), fc.nat(), (lines, cut) => {
      const whole = Buffer.from(HEADER + lines.map((text) => `${text}\n`).join(''))
      const bytes = whole.subarray(0, cut % (whole.length + 1))
      writeFileSync(path, bytes)
      const kept = bytes.toString().split('\n').slice(1)
      const expected = replay(kept.filter((text, i) => text === lines[i]))
      expect(entriesOf(contentOf(path))).toEqual(entriesOf(expected))
    }),
    { numRuns: 300 },
  )
})

test('a damaged journal is refused untouched, or loses only a torn last line and says so', () => {
  const path = tempFile()
  const junk = fc.oneof(
    fc.uint8Array({ maxLength: 3 }),
    fc.constantFrom('', '\n', '\r', '\0', '"', '}', '{', ' ').map((text) => Buffer.from(text)),
  )
  const damage = fc.array(fc.tuple(fc.noBias(fc.nat()), fc.nat(3), junk), { maxLength: 2 })
  fc.assert(
    fc.property(fc.array(line, { maxLength: 4 }), damage, (lines, edits) => {
      let bytes = Buffer.from(HEADER + lines.join('\n'))
      for (const [place, removed, added] of edits) {
        const at = place % bytes.length
        bytes = Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + removed)])
      }
      writeFileSync(path, bytes)
      let t = new Map()
      let reported = false
      const onError = () => (reported = true)
      try {
        t = tie(new Map(), new FileSource(path), { onError })
      } catch (error) {
        expect(['CORRUPT', 'BAD_SCHEMA']).toContain(error.code)
        expect(readFileSync(path)).toEqual(bytes)
        return
      }
      const found = bytes.toString().split(/[\r\n]/)
      const [, ...records] = found.map((text) => text.trim()).filter(Boolean)
      let expected = {}
      let dropped = ''
      try {
        expected = replay(records)
      } catch {
        expected = replay(records.slice(0, -1))
        dropped = records.at(-1)
        expect(found.at(-1).trim()).toBe(dropped)
      }
      expect(snapshot(t)).toEqual(entriesOf(expected))
      t.set('more', 1)
      untie(t)
      if (/[^\0\s]/.test(dropped)) expect(reported).toBe(true)
      expect(entriesOf(contentOf(path))).toEqual(snapshot(t))
    }),
    { numRuns: 500 },
  )
})
