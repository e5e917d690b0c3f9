import { invalid } from '@x/internal/arguments'

const ZERO = 48

function isDigit(text: string, index: number): boolean {
  if (index >= text.length) return false
  const code = text.charCodeAt(index)
  return code >= ZERO && code <= ZERO + 9
}

/** Where the number at `index` starts without its leading zeros. Zero itself keeps one. */
function skipZeros(text: string, index: number): number {
  while (text.charCodeAt(index) === ZERO && isDigit(text, index + 1)) index++
  return index
}

function lowerCase(code: number): number {
  if (code < 128) return code >= 65 && code <= 90 ? code + 32 : code
  return String.fromCodePoint(code).toLowerCase().codePointAt(0) as number
}

/**
 * Compares strings as Tcl's `lsort -dictionary` does: runs of digits compare as whole numbers of
 * any length, so `x9` precedes `x10`. Case (upper first) and leading zeros (fewer first) only break
 * ties. The locale plays no part. Fit for `Array.prototype.sort`.
 */
export function compareDictionary(a: string, b: string): number {
  if (typeof a !== 'string' || typeof b !== 'string') {
    throw invalid('compareDictionary', 'a string', typeof a === 'string' ? b : a)
  }
  let i = 0
  let j = 0
  let tieBreak = 0
  while (i < a.length && j < b.length) {
    if (isDigit(a, i) && isDigit(b, j)) {
      const startA = skipZeros(a, i)
      const startB = skipZeros(b, j)
      tieBreak ||= startA - i - (startB - j)
      let difference = 0
      for (i = startA, j = startB; isDigit(a, i) && isDigit(b, j); i++, j++) {
        difference ||= a.charCodeAt(i) - b.charCodeAt(j)
      }
      // The number with more digits is the greater.
      if (isDigit(a, i)) return 1
      if (isDigit(b, j)) return -1
      if (difference) return difference
    } else {
      const x = a.codePointAt(i) as number
      const y = b.codePointAt(j) as number
      if (x !== y) {
        const lowerX = lowerCase(x)
        const lowerY = lowerCase(y)
        if (lowerX !== lowerY) return lowerX - lowerY
        tieBreak ||= Number(x === lowerX) - Number(y === lowerY)
      }
      i += x > 0xffff ? 2 : 1
      j += y > 0xffff ? 2 : 1
    }
  }
  return a.length - i - (b.length - j) || tieBreak
}
