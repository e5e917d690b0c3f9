import { invalid } from '@x/internal/arguments'
import type { Token } from '../store/contract.js'
import { parseGlob } from './parse.js'
import { includes, ONE } from './tokens.js'

/**
 * Whether the whole of `text` fits a pattern of Tcl's `string match`: `*`, `?` (one code point),
 * `[a-z]` and `\x`; case-sensitive, with no negation. It takes at worst the product of the two
 * lengths. A pattern may have up to 8,192 characters.
 */
export function matchGlob(pattern: string, text: string): boolean {
  const branches = parseGlob('matchGlob', pattern)
  if (typeof text !== 'string') throw invalid('matchGlob', 'a string to match', text)
  return fitsAny(branches, text)
}

/** A pattern that matches `text` and nothing else. Use it on whatever users type. */
export function escapeGlob(text: string): string {
  if (typeof text !== 'string') throw invalid('escapeGlob', 'a string', text)
  return text.replace(/[*?[\]\\]/g, '\\$&')
}

export function fitsAny(branches: readonly (readonly Token[])[], text: string): boolean {
  for (const tokens of branches) if (fits(tokens, text)) return true
  return false
}

/**
 * On a mismatch only the latest run takes more text. Whatever an earlier run could gain, the latest
 * can too, so there is no deeper backtracking and no exponential case.
 */
function fits(tokens: readonly Token[], text: string): boolean {
  let index = 0
  let at = 0
  let afterRun = -1
  let runEnd = 0
  for (;;) {
    const token: Token | undefined = tokens[index++]
    if (token?.kind === 'run') {
      if (index === tokens.length) return true
      afterRun = index
      runEnd = at
      continue
    }
    if (token === undefined && at === text.length) return true
    at = token === undefined ? -1 : step(token, text, at)
    if (at >= 0) continue

    if (afterRun < 0 || runEnd === text.length) return false
    const wanted = tokens[afterRun]
    runEnd =
      wanted.kind === 'text' ? text.indexOf(wanted.text, runEnd + 1) : step(ONE, text, runEnd)
    if (runEnd < 0) return false
    index = afterRun
    at = runEnd
  }
}

/** The position after `token` if it fits at `at`, else -1. */
function step(token: Exclude<Token, { kind: 'run' }>, text: string, at: number): number {
  if (token.kind === 'text') return text.startsWith(token.text, at) ? at + token.text.length : -1
  const point = text.codePointAt(at)
  if (point === undefined || (token.kind === 'set' && !includes(token.ranges, point))) return -1
  return at + (point > 0xffff ? 2 : 1)
}
