// Turns parsed patterns into what a store is asked for.

import { ABSENT } from '../array/keys.js'
import type { Match, Range, Token } from '../store/contract.js'
import { fitsAny } from './match.js'
import { ONE, onlyMember, overlaps, push, RUN, subtract, UNSTORABLE } from './tokens.js'

type Branches = readonly (readonly Token[])[]

/** The code points that JSON writes as escapes. */
const ESCAPED: readonly Range[] = [
  [0, 0x1f],
  [0x22, 0x22],
  [0x5c, 0x5c],
  [0xd800, 0xdfff],
]
const QUOTE: Token = { kind: 'text', text: '"' }

/** Selects exactly the stored text that fits. `undefined` means all of it. */
export function textMatch(branches: Branches): Match | undefined {
  const storable = branches
    .map((tokens) => simplify(tokens.map(withoutUnstorable)))
    .filter((tokens) => !tokens.some((token) => token.kind === 'set' && !token.ranges.length))
  const match = toMatch(storable)
  return typeof match !== 'string' && match.prefixOnly && !match.prefix ? undefined : match
}

/**
 * Selects, by their JSON text, at least the values that fit: a string by its own text, anything else
 * by its JSON. For exact text and prefixes it selects no others.
 */
export function valueMatches(branches: Branches): Match[] | undefined {
  const other = textMatch(branches)
  if (other === undefined) return undefined
  const string = toMatch(branches.map((tokens) => simplify([QUOTE, ...quoted(tokens)])))
  const mayBeJson = /^(?:$|[-\d[{tfn])/.test(typeof other === 'string' ? other : other.prefix)
  return mayBeJson ? [string, other] : [string]
}

/** What follows the opening quote in the JSON of a string that fits `tokens`. */
function quoted(tokens: readonly Token[]): Token[] {
  // A final run takes the closing quote too, which leaves `abc*` a plain prefix.
  return tokens.flatMap(asJson).concat(tokens.at(-1)?.kind === 'run' ? [] : [QUOTE])
}

function asJson(token: Token): Token[] {
  const literal = (text: string): Token[] => [
    { kind: 'text', text: JSON.stringify(text).slice(1, -1) },
  ]
  if (token.kind === 'run') return [token]
  if (token.kind === 'text') return literal(token.text)
  if (token.kind === 'set') {
    const only = onlyMember(token.ranges)
    if (only !== undefined) return literal(String.fromCodePoint(only))
    if (!ESCAPED.some((range) => overlaps(token.ranges, range))) return [token]
  }
  // An escape is several characters.
  return [ONE, RUN]
}

function withoutUnstorable(token: Token): Token {
  return token.kind === 'set' ? { ...token, ranges: subtract(token.ranges, UNSTORABLE) } : token
}

function simplify(tokens: readonly Token[]): Token[] {
  const result: Token[] = []
  for (const token of tokens) push(result, token)
  return result
}

function toMatch(branches: Branches): Match {
  if (branches.length === 0) return ABSENT
  const prefixes = branches.map(([first]) => (first?.kind === 'text' ? first.text : ''))
  const prefix = prefixes.reduce(commonPrefix)
  const rest = branches.length === 1 ? branches[0].slice(prefix ? 1 : 0) : undefined
  if (rest?.length === 0) return prefix
  return {
    prefix,
    end: endOf(prefix),
    prefixOnly: rest?.length === 1 && rest[0].kind === 'run',
    branches,
    test: (text) => fitsAny(branches, text),
  }
}

function commonPrefix(a: string, b: string): string {
  let shared = ''
  for (const char of a) {
    if (!b.startsWith(char, shared.length)) break
    shared += char
  }
  return shared
}

function endOf(prefix: string): string | undefined {
  const chars = [...prefix]
  while (chars.at(-1) === '\u{10ffff}') chars.pop()
  const last = chars.pop()?.codePointAt(0)
  if (last === undefined) return undefined
  return chars.join('') + String.fromCodePoint(last === 0xd7ff ? 0xe000 : last + 1)
}
