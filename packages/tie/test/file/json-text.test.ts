import { count, long } from '@x/config/stress'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { applyPatch, pointerOf } from '../../src/patch/patch.js'
import { Document } from '../../src/sources/file/json/document.js'
import { parseFile } from '../../src/sources/file/json/parse.js'

const add = (path, value) => ({ op: 'add', path, value })
const replace = (path, value) => ({ op: 'replace', path, value })
const remove = (path) => ({ op: 'remove', path })
const move = (from, path) => ({ op: 'move', from, path })

function edited(text, ...patch) {
  const document = new Document(text)
  document.apply(patch)
  return document.text
}

const SETTINGS = `// My settings
{
    // Looks
    "theme" : "dark", // or "light"
    "zoom": 1.50,
    "id": 12345678901234567890,

    /* Most recent first */
    "recent": [
        "a", // one
        // pinned
        "b", // two
    ],
    "size": [800, /* tall */ 6e2],
}
// The end }
`

describe('an edit changes only its own text', () => {
  test.each([
    ['a value', [add('/theme', 'light')], '"dark",', '"light",'],
    ['an item in a line', [replace('/size/0', 1)], '800', '1'],
    ['an equal value', [add('/zoom', 1.5), add('/size', [800, 600])], '', ''],
    [
      'a new key',
      [add('/x', { y: [] })],
      '6e2],\n',
      '6e2],\n    "x": {\n        "y": []\n    },\n',
    ],
    ['a push', [add('/recent/-', 'c')], '// two\n', '// two\n        "c",\n'],
    ['a push in a line', [add('/size/-', { a: [1, 2] })], '6e2]', '6e2, {"a": [1, 2]}]'],
    ['an unshift in a line', [add('/size/0', 0)], '[800', '[0, 800'],
    ['a shift in a line', [remove('/size/0')], '[800, /*', '[/*'],
    ['a delete, which leaves the lines above', [remove('/theme')], /.*"theme".*\n/, ''],
    [
      'a rename, which takes the comments along',
      [add('/look', 'dark'), remove('/theme')],
      /(.*Looks\n).*"theme".*\n([\s\S]*6e2],\n)/,
      '$2$1    "look": "dark", // or "light"\n',
    ],
    ['a pop', [remove('/recent/1')], /.*"b".*\n/, ''],
    ['a filter', [add('/recent', ['b'])], /.*"a".*\n/, ''],
    ['a move', [move('/recent/0', '/recent/1')], /(.*"a".*\n)(.*\n.*\n)/, '$2$1'],
    ['a sort', [add('/recent', ['b', 'a'])], /(.*"a".*\n)(.*\n.*\n)/, '$2$1'],
  ])('%s', (_, patch, from, to) => {
    const expected = SETTINGS.replace(from, to)
    expect(edited(SETTINGS, ...patch)).toBe(expected)
    for (const end of ['\r\n', '\r']) {
      expect(edited(SETTINGS.replaceAll('\n', end), ...patch)).toBe(expected.replaceAll('\n', end))
    }
  })

  test.each([
    ['', add('/a', [1]), '{\n  "a": [\n    1\n  ]\n}\n'],
    ['// todo', add('/a', 1), '// todo\n{\n  "a": 1\n}\n'],
    ['{ /* todo */ }', add('/a', 1), '{ /* todo */\n  "a": 1\n}'],
    ['{"a":1}', add('/b', { c: [1, 2] }), '{"a":1,"b":{"c":[1,2]}}'],
    ['{ "a": 1 /* one */ }', add('/b', 2), '{ "a": 1 /* one */, "b": 2 }'],
    ['{\n\t"a": 1 // one\n}', add('/b', 2), '{\n\t"a": 1, // one\n\t"b": 2\n}'],
    ['{\n\t"a": 1, // one\n\t"b": 2\n}', remove('/b'), '{\n\t"a": 1 // one\n}'],
    ['{\n  "a": 1, "b": 2 // both\n}', remove('/b'), '{\n  "a": 1\n  // both\n}'],
    ['{"2": 0, "1": 0, "\\u0061": 0}', add('/a', 1), '{"2": 0, "1": 0, "\\u0061": 1}'],
    ['{"a": 1, "b": 0, "a": 2}', add('/a', 3), '{"a": 1, "b": 0, "a": 3}'],
    ['{"a": 1, "b": 0, "a": 2}', remove('/a'), '{"b": 0}'],
    ['{"a": {"n": 1.0, "m": 2}}', add('/a', { m: 3, n: 1 }), '{"a": {"n": 1.0, "m": 3}}'],
    ['{"a": {"n": 1, "m": 2}}', add('/a', { n: undefined, m: 2, k: undefined }), '{"a": {"m": 2}}'],
    ['{"a": [0, {"n": 1.0}]}', add('/a', [{ n: 1, m: 2 }]), '{"a": [{"n": 1.0, "m": 2}]}'],
  ])('in %j', (text, step, expected) => expect(edited(text, step)).toBe(expected))

  test('a renamed property stays on a line below its comment', () => {
    const text = '{\n  // one\n  "a": 1, "b": 2\n}'
    expect(edited(text, remove('/a'), add('/c', 1))).toBe('{\n  "b": 2,\n  // one\n  "c": 1\n}')
  })
})

const name = fc.constantFrom('a', 'b', 'c', '', '__proto__', '/~', '"}', '// x')
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(0, 1, -2.5, true, null, '', '/* ] */', 'é\n\\'),
    fc.array(tie('value'), { maxLength: 4 }),
    fc.array(fc.tuple(name, tie('value')), { maxLength: 4 }).map(Object.fromEntries),
  ),
}))
const content = fc.array(fc.tuple(name, value)).map(Object.fromEntries)
const choice = fc.tuple(fc.nat(), fc.nat(3), fc.nat(), fc.nat(), name, value)
const patches = fc.array(fc.array(choice, { minLength: 1, maxLength: 3 }), { maxLength: 5 })

function* containersOf(part, path = '') {
  if (typeof part !== 'object' || part === null) return
  yield [part, path]
  for (const key of Object.keys(part)) yield* containersOf(part[key], pointerOf(path, key))
}

/** An operation that fits `data`. */
function operationOf(data, [where, kind, i, j, newKey, newValue]) {
  const containers = [...containersOf(data)]
  const [part, path] = containers[where % containers.length]
  const keys = Object.keys(part)
  const old = (n) => pointerOf(path, keys[n % keys.length])
  if (kind === 0 || keys.length === 0) {
    return add(pointerOf(path, Array.isArray(part) ? `${i % (keys.length + 1)}` : newKey), newValue)
  }
  if (kind === 1) return remove(old(i))
  if (kind === 2) return replace(old(i), newValue)
  if (!Array.isArray(part)) return add(old(i), part[keys[j % keys.length]])
  return i % 2 ? move(old(i), old(j)) : replace(path, [newValue, ...part.slice(1).reverse()])
}

/** Applies each patch to the text and to the data, and then calls `check`. */
function play(text, choices, check) {
  const data = parseFile('', text)
  const document = new Document(text)
  for (const patch of choices) {
    for (const choice of patch) {
      const step = structuredClone(operationOf(data, choice))
      document.apply([step])
      applyPatch(data, [JSON.parse(JSON.stringify(step))])
    }
    expect(sorted(parseFile('', document.text))).toEqual(sorted(data))
    check(document.text)
  }
}

function sorted(part) {
  if (typeof part !== 'object' || part === null) return part
  if (Array.isArray(part)) return part.map(sorted)
  return {
    entries: Object.keys(part)
      .sort()
      .map((key) => [key, sorted(part[key])]),
  }
}

test('a file that JSON.stringify wrote stays as JSON.stringify would write it', () => {
  fc.assert(
    fc.property(
      content,
      fc.constantFrom('\t', '  ', '    ', ''),
      patches,
      (data, unit, choices) => {
        const print = (object) => JSON.stringify(object, null, unit)
        play(print({ first: 1, ...data }), choices, (text) =>
          expect(text).toBe(print(JSON.parse(text))),
        )
      },
    ),
    { numRuns: 150 },
  )
})

test(
  'with comments and line ends anywhere, the text says what the patches made',
  long(300, 30_000),
  () => {
    const trivia = fc.constantFrom(
      '',
      '',
      ' ',
      '\n',
      '\r\n  ',
      '\n\n',
      ' // ],\n',
      '/*,\n//*/',
      '/**/',
    )
    fc.assert(
      fc.property(
        content,
        fc.infiniteStream(trivia),
        fc.boolean(),
        patches,
        (data, gaps, comma, choices) => {
          const tokens = JSON.stringify(data).match(/"(?:[^"\\]|\\.)*"|[\w.-]+|./g)
          const gap = () => gaps.next().value
          const closes = (i) => comma && /^[\]}]/.test(tokens[i]) && !/^[[{]/.test(tokens[i - 1])
          const text =
            tokens.map((token, i) => (closes(i) ? `${gap()},` : '') + gap() + token).join('') +
            gap()
          expect(sorted(parseFile('', text))).toEqual(sorted(data))
          const same = Object.keys(data).map((key) => add(pointerOf('', key), data[key]))
          expect(edited(text, ...same)).toBe(text)
          play(text, choices, () => {})
        },
      ),
      { numRuns: count() },
    )
  },
)
