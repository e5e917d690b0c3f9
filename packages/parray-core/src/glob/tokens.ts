import type { Range, Token } from '../store/contract.js'

export const RUN = { kind: 'run' } as const
export const ONE = { kind: 'one' } as const

/** NUL and the surrogates: the code points that no store holds. */
export const UNSTORABLE: readonly Range[] = [
  [0, 0],
  [0xd800, 0xdfff],
]

export function includes(ranges: readonly Range[], point: number): boolean {
  return ranges.some(([low, high]) => point >= low && point <= high)
}

export function overlaps(ranges: readonly Range[], [from, to]: Range): boolean {
  return ranges.some(([low, high]) => low <= to && high >= from)
}

/** The code points of `ranges` that are not in `holes`. */
export function subtract(ranges: readonly Range[], holes: readonly Range[]): readonly Range[] {
  let rest = ranges
  for (const [from, to] of holes) {
    if (!overlaps(rest, [from, to])) continue
    rest = rest
      .flatMap(([low, high]): Range[] => [
        [low, Math.min(high, from - 1)],
        [Math.max(low, to + 1), high],
      ])
      .filter(([low, high]) => low <= high)
  }
  return rest
}

/**
 * Adds a range to `taken`, which stays sorted and without overlaps, and gives the parts that are new.
 * The search is binary, since a set may have thousands of members and be read once for each fork.
 */
export function claim(taken: Range[], [low, high]: Range): Range[] {
  let first = 0
  for (let end = taken.length; first < end; ) {
    const middle = (first + end) >> 1
    if (taken[middle][1] < low) first = middle + 1
    else end = middle
  }
  const fresh: Range[] = []
  let [from, last] = [low, first]
  for (; last < taken.length && taken[last][0] <= high; last++) {
    if (from < taken[last][0]) fresh.push([from, taken[last][0] - 1])
    from = taken[last][1] + 1
  }
  if (from <= high) fresh.push([from, high])
  const merged: Range = [Math.min(low, taken[first]?.[0] ?? low), Math.max(high, from - 1)]
  taken.splice(first, last - first, merged)
  return fresh
}

/** The only code point of a set, if it has just one. */
export function onlyMember(ranges: readonly Range[]): number | undefined {
  return ranges.length === 1 && ranges[0][0] === ranges[0][1] ? ranges[0][0] : undefined
}

/**
 * Adds a token in its simplest form, so that equal patterns look alike and prefixes are as long as
 * can be. An unstorable code point stays a set: `text` is then always well formed, and can be
 * searched for without splitting a surrogate pair.
 */
export function push(tokens: Token[], token: Token): void {
  const last = tokens.at(-1)
  const only = token.kind === 'set' ? onlyMember(token.ranges) : undefined
  if (only !== undefined && !includes(UNSTORABLE, only)) {
    push(tokens, { kind: 'text', text: String.fromCodePoint(only) })
  } else if (token.kind === 'text' && last?.kind === 'text') {
    tokens[tokens.length - 1] = { kind: 'text', text: last.text + token.text }
  } else if (token.kind !== 'run' || last?.kind !== 'run') {
    tokens.push(token)
  }
}
