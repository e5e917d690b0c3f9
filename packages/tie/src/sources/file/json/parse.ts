import { show } from '@x/internal/errors'
import { isPlainObject, MAX_VALUE_DEPTH } from '@x/internal/json'
import { createScanner, printParseErrorCode, visit } from 'jsonc-parser'
import { checkParsed } from '../../../patch/patch.js'
import { put } from '../../../state/content.js'
import { quietly } from '../disk.js'
import { corrupt } from '../encoding.js'

/** The object in a JSON file, which may have comments and trailing commas. Damage is `CORRUPT`. */
export function parseFile(path: string, text: string): Record<string, unknown> {
  // The top-level object does not count towards the depth of a value.
  const plain = quietly(() => checkParsed(JSON.parse(text), -1))
  return isPlainObject(plain) ? plain : parseWithComments(path, text)
}

/** The value of a part of a file that `parseFile` has accepted. */
export function parseValue(text: string): unknown {
  return parseFile('', `{"":${text}}`)['']
}

function parseWithComments(path: string, text: string): Record<string, unknown> {
  let root: Record<string, unknown> = {}
  const open: (Record<string, unknown> | unknown[])[] = []
  let name = ''
  const fail = (line: number, problem: string): never => {
    throw corrupt(path, line + 1, problem)
  }
  const add = (value: unknown, line: number) => {
    const holder = open.at(-1)
    if (Array.isArray(holder)) holder.push(value)
    else if (holder) put(holder, name, value)
    else if (isPlainObject(value)) root = value
    else fail(line, `expected an object at the top level, got ${show(value)}`)
  }
  const enter = (value: (typeof open)[number], line: number) => {
    add(value, line)
    if (open.push(value) <= MAX_VALUE_DEPTH + 1) return
    fail(line, `a value is nested more than ${MAX_VALUE_DEPTH} levels deep`)
  }
  visit(
    text,
    {
      onObjectBegin: (_at, _length, line) => enter({}, line),
      onArrayBegin: (_at, _length, line) => enter([], line),
      onObjectEnd: () => void open.pop(),
      onArrayEnd: () => void open.pop(),
      onObjectProperty(property) {
        name = property
      },
      onLiteralValue(value: unknown, _at, _length, line) {
        if (value === Infinity || value === -Infinity) fail(line, 'a number is too large')
        add(value === 0 ? 0 : value, line)
      },
      onError(code, at, length, line) {
        const problem = printParseErrorCode(code)
          .replace(/\B[A-Z]/g, ' $&')
          .toLowerCase()
        const found = length > 0 ? show(text.slice(at, at + length)) : 'the end of the file'
        fail(line, `${problem}, at ${found}`)
      },
    },
    { allowTrailingComma: true, allowEmptyContent: true },
  )
  return root
}

/** Where one property or item is in the text of its object or array. */
export interface Span {
  /** The property's name. */
  name: string
  /** Of its name, or of an item's value. */
  start: number
  valueStart: number
  end: number
  /** The offset of the comma after it, or -1. */
  comma: number
}

/** The properties or items of an object or array that is known to be valid. */
export function spansOf(text: string): Span[] {
  const scanner = createScanner(text, true)
  const next = () => {
    scanner.scan()
    return text[scanner.getTokenOffset()]
  }
  const spans: Span[] = []
  const named = next() === '{'
  for (let token = next(); token !== '}' && token !== ']'; ) {
    const start = scanner.getTokenOffset()
    const name = named ? scanner.getTokenValue() : ''
    if (named) {
      next()
      token = next()
    }
    const valueStart = scanner.getTokenOffset()
    for (let depth = 0; ; token = next()) {
      if (token === '{' || token === '[') depth++
      else if (token === '}' || token === ']') depth--
      if (depth === 0) break
    }
    const end = scanner.getPosition()
    token = next()
    spans.push({
      name,
      start,
      valueStart,
      end,
      comma: token === ',' ? scanner.getTokenOffset() : -1,
    })
    if (token === ',') token = next()
  }
  return spans
}

/** The offset of the first token from `start` on that is no space or comment. */
export function firstToken(text: string, start: number): number {
  const scanner = createScanner(text, true)
  scanner.setPosition(start)
  scanner.scan()
  return scanner.getTokenOffset()
}

/** Where the object of a valid file is, between any comments. */
export function rootOf(text: string): { start: number; end: number } | undefined {
  const start = firstToken(text, 0)
  if (text[start] !== '{') return undefined
  const end = text.lastIndexOf('}') + 1
  // Only in a comment could that bracket be another than the object's own.
  const lineStart = Math.max(text.lastIndexOf('\n', end - 1), text.lastIndexOf('\r', end - 1))
  if (!/\/\/|\*\//.test(text.slice(lineStart + 1))) return { start, end }
  const [span] = spansOf(`[${text}\n]`)
  return { start, end: span.end - 1 }
}
