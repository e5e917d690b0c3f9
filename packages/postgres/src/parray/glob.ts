import type { Token } from '@x/parray-core'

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
