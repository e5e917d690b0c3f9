const INTEGER = '[+-]?(?:0[xX][\\da-fA-F]+|0[bB][01]+|0[oO][0-7]+|0[0-7]*|[1-9]\\d*)'
const SPACE = '[\\t-\\r ]*'
// Tcl takes `e` and `en` for `end`, but only on their own.
const INDEX = /* @__PURE__ */ new RegExp(
  `^${SPACE}(?:en?|(?:end|(${INTEGER}))(?:([+-])(${INTEGER}))?)${SPACE}$`,
)

/**
 * The position that a Tcl 8.6 index names in a list of `size` items. It may lie outside the list.
 * NaN if the text is not an index.
 */
export function parseIndex(text: string, size: number): number {
  const match = INDEX.exec(text)
  if (!match) return NaN
  const [, base, operator, offset = '0'] = match
  return (base ? parseInteger(base) : size - 1) + (operator === '-' ? -1 : 1) * parseInteger(offset)
}

function parseInteger(text: string): number {
  // Number() reads 0x, 0b and 0o, but not after a sign, nor a leading zero as octal.
  const value = Number(text.replace(/^[+-]/, '').replace(/^0(?=\d)/, '0o'))
  if (!Number.isSafeInteger(value)) return NaN
  return text[0] === '-' ? -value : value
}
