import { invalid } from '@x/internal/arguments'
import type { Range, Token } from '../store/contract.js'
import { claim, ONE, push, RUN } from './tokens.js'

/** Twice what the longest key needs when every character of it is escaped. */
const MAX_LENGTH = 8192
const MAX_BRANCHES = 64

/**
 * Reads a pattern as Tcl's `string match` does, malformed ones included. The result is the
 * alternatives that text may fit: none for a pattern that nothing matches.
 */
export function parseGlob(operation: string, pattern: string): Token[][] {
  if (typeof pattern !== 'string') throw invalid(operation, 'a glob pattern as a string', pattern)
  if (pattern.length > MAX_LENGTH) {
    throw invalid(operation, `a pattern of at most ${MAX_LENGTH} characters`, pattern)
  }
  const chars = [...pattern]
  const branches: Token[][] = []
  let forks = 1

  const follow = (start: number, tokens: Token[]): void => {
    for (let at = start; at < chars.length; ) {
      const char = chars[at++]
      if (char === '*' || char === '?') {
        push(tokens, char === '*' ? RUN : ONE)
      } else if (char !== '[') {
        const literal = char === '\\' ? chars[at++] : char
        if (literal === undefined) return
        push(tokens, { kind: 'set', ranges: [rangeOf(literal, literal)] })
      } else {
        const [first, ...others] = readSet(chars, at)
        if (!first) return
        forks += others.length
        if (forks > MAX_BRANCHES) throw invalid(operation, 'fewer sets that end in "-]"', pattern)
        for (const [next, ranges] of others) {
          const fork = [...tokens]
          push(fork, { kind: 'set', ranges })
          follow(next, fork)
        }
        at = first[0]
        push(tokens, { kind: 'set', ranges: first[1] })
      }
    }
    branches.push(tokens)
  }

  follow(0, [])
  return branches
}

/**
 * Reads the members of a set, grouped by where the pattern goes on after them. Tcl takes the first
 * member that fits and then skips past the next `]`. As a range may end in `]`, members can differ
 * in this: in `[ab-]c]`, `a` is followed by `c]`, and `b` by nothing.
 */
function readSet(chars: string[], start: number): Map<number, Range[]> {
  const groups = new Map<number, Range[]>()
  const seen: Range[] = []
  let next = 0
  for (let at = start; at < chars.length && chars[at] !== ']'; ) {
    const width = chars[at + 1] === '-' ? 3 : 1
    if (at + width > chars.length) break
    const range = rangeOf(chars[at], chars[at + width - 1])
    at += width
    if (next <= at) next = chars.indexOf(']', at) + 1 || chars.length + 1
    const fresh = claim(seen, range)
    if (fresh.length === 0) continue
    if (!groups.has(next)) groups.set(next, [])
    groups.get(next)?.push(...fresh)
  }
  return groups
}

function rangeOf(a: string, b: string): Range {
  const [x, y] = [a.codePointAt(0) as number, b.codePointAt(0) as number]
  return x <= y ? [x, y] : [y, x]
}
