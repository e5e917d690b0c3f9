import type { KeyFilter, Match, Pattern, Row, Token } from '@x/parray-core'

/** The server takes seconds to compile a regular expression of a few thousand parts, or refuses it. */
const MAX_REGEX_PARTS = 500

/**
 * How the server runs a pattern. `'loose'` is `LIKE` for one that has sets: it selects too much, and
 * the rest is left to `Pattern.test`.
 */
export function methodOf({ branches }: Pattern): 'like' | 'regex' | 'loose' {
  const tokens = branches.flat()
  if (!tokens.some((token) => token.kind === 'set')) return 'like'
  const parts = tokens.reduce((sum, token) => sum + partsOf(token), 0)
  return parts <= MAX_REGEX_PARTS ? 'regex' : 'loose'
}

function partsOf(token: Token): number {
  if (token.kind === 'text') return token.text.length
  return token.kind === 'set' ? token.ranges.length : 1
}

export function isLoose(match: Match | undefined): match is Pattern {
  return typeof match === 'object' && methodOf(match) === 'loose'
}

/** Drops what the server has let through for a loose pattern. */
export function refilter<T>(
  found: T[],
  match: Match | undefined,
  textOf: (item: T) => string,
): T[] {
  return isLoose(match) ? found.filter((item) => match.test(textOf(item))) : found
}

export function refilterRows<T extends Pick<Row, 'doc' | 'key'>>(
  rows: T[],
  filter: KeyFilter,
): T[] {
  const ofDocs = refilter(rows, filter.doc, (row) => row.doc)
  return refilter(ofDocs, filter.key, (row) => row.key)
}

/** A pattern for `LIKE`. It is exact without sets, and takes any character for a set. */
export function toLike(tokens: readonly Token[]): string {
  return gathered(tokens)
    .map((token) => {
      if (token.kind === 'text') return token.text.replace(/[%_\\]/g, '\\$&')
      return token.kind === 'run' ? '%' : '_'
    })
    .join('')
}

/** An exact pattern for `~`, whose `.` takes a newline too. */
export function toRegex(branches: readonly (readonly Token[])[]): string {
  return `^(?:${branches.map((tokens) => gathered(tokens).map(regexOf).join('')).join('|')})$`
}

function regexOf(token: Token): string {
  if (token.kind === 'text') return token.text.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&')
  if (token.kind !== 'set') return token.kind === 'run' ? '.*' : '.'
  return `[${token.ranges.map((range) => range.map(escaped).join('-')).join('')}]`
}

const escaped = (point: number) => `\\U${point.toString(16).padStart(8, '0')}`

/** `*?*?` means `??*`, which leaves the server far fewer ways to try. */
function gathered(tokens: readonly Token[]): Token[] {
  const result: Token[] = []
  for (const token of tokens) {
    if (result.at(-1)?.kind !== 'run') result.push(token)
    else if (token.kind === 'one') result.splice(-1, 0, token)
    else if (token.kind !== 'run') result.push(token)
  }
  return result
}
