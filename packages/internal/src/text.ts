// With the `u` flag a surrogate range matches only halves that have no partner.
const UNSTORABLE = /[\0\ud800-\udfff]/u

/** The bytes that `text` takes as UTF-8. */
export function utf8Length(text: string): number {
  let bytes = text.length
  for (let i = 0; i < text.length; i++) {
    const unit = text.charCodeAt(i)
    // Each half of a surrogate pair counts for two of the pair's four bytes.
    if (unit >= 0x80) bytes += unit < 0x800 || (unit & 0xf800) === 0xd800 ? 1 : 2
  }
  return bytes
}

/** Whether the UTF-8 form of `text` takes at most `maxBytes`. */
export function fitsUtf8(text: string, maxBytes: number): boolean {
  return text.length * 3 <= maxBytes || (text.length <= maxBytes && utf8Length(text) <= maxBytes)
}

/** Why a SQL engine cannot hold `text` exactly within `maxBytes`, or `undefined` if it can. */
export function whyUnstorable(text: string, maxBytes: number): string | undefined {
  if (!fitsUtf8(text, maxBytes)) return `is longer than ${maxBytes} bytes of UTF-8`
  if (UNSTORABLE.test(text)) return `contains ${text.includes('\0') ? 'NUL' : 'a lone surrogate'}`
  return undefined
}
