import type { Pattern, Range, Token } from '@x/parray-core'

/** SQLite refuses patterns of more than 50,000 bytes. */
const MAX_LENGTH = 16_000

/**
 * The branches of a pattern for SQLite's GLOB, or `undefined` where that cannot give the same answer.
 */
export function toGlobs(pattern: Pattern): string[] | undefined {
  if (pattern.branches.some((tokens) => tokens.some(tellsNoncharactersApart))) return undefined
  const globs = pattern.branches.map((tokens) => tokens.map(toGlob).join(''))
  return globs.every((glob) => glob.length <= MAX_LENGTH) ? globs : undefined
}

/** GLOB reads U+FFFE and U+FFFF as U+FFFD, in the pattern and in the text. */
function tellsNoncharactersApart(token: Token): boolean {
  if (token.kind === 'text') return /[\ufffd-\uffff]/.test(token.text)
  return token.kind === 'set' && token.ranges.flat().some((end) => end >= 0xfffd && end <= 0xffff)
}

function toGlob(token: Token): string {
  if (token.kind === 'text') return token.text.replace(/[*?[]/g, '[$&]')
  if (token.kind === 'set') return toSet(token.ranges)
  return token.kind === 'run' ? '*' : '?'
}

/** A set has no escapes. `]` is plain only when first, `-` next, and `^` anywhere but first. */
function toSet(ranges: readonly Range[]): string {
  const special = new Set<string>()
  const isSpecial = (point: number) => ']-^'.includes(String.fromCodePoint(point))
  let plain = ''
  for (let [low, high] of ranges) {
    while (low <= high && isSpecial(low)) special.add(String.fromCodePoint(low++))
    while (low <= high && isSpecial(high)) special.add(String.fromCodePoint(high--))
    if (low <= high) plain += `${String.fromCodePoint(low)}-${String.fromCodePoint(high)}`
  }
  const member = (char: string) => (special.has(char) ? char : '')
  return `[${member(']')}${member('-')}${plain}${member('^')}]`
}
