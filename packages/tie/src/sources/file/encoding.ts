import { isUtf8 } from 'node:buffer'
import { fault } from '@x/internal/errors'

/** What editors save as. A byte-order mark is decoded and encoded like any other character. */
export type Encoding = 'utf8' | 'utf16le' | 'utf16be'

export const LINE_END = /\r\n|\n|\r/

/** The error for a damaged file. */
export function corrupt(path: string, line: number, problem: string, cause?: unknown): Error {
  return fault('CORRUPT', `read: ${path}, line ${line}: ${problem}`, cause)
}

/** The encoding of a file that starts with these bytes. One that it would have to guess is `CORRUPT`. */
export function encodingOf(path: string, bytes: Buffer): Encoding {
  const start = bytes.toString('hex', 0, 4)
  const refuse = (name: string) => corrupt(path, 1, `the file is in ${name}; save it as UTF-8`)
  if (/^0*$/.test(start)) return 'utf8'
  if (/^(fffe0000|0000feff|..000000|000000..)/.test(start)) throw refuse('UTF-32')
  if (start.startsWith('fffe')) return 'utf16le'
  if (start.startsWith('feff')) return 'utf16be'
  if (/^(..00..00|00..00..)/.test(start)) throw refuse('UTF-16 without a byte-order mark')
  return 'utf8'
}

export function encode(text: string, encoding: Encoding): Buffer {
  if (encoding !== 'utf16be') return Buffer.from(text, encoding)
  return Buffer.from(text, 'utf16le').swap16()
}

/** Never fails: see `checkEncoding`. */
export function decode(bytes: Buffer, encoding: Encoding): string {
  if (encoding !== 'utf16be') return bytes.toString(encoding)
  const whole = bytes.subarray(0, bytes.length - (bytes.length % 2))
  return Buffer.from(whole).swap16().toString('utf16le')
}

/** Throws `CORRUPT` if `decode` would alter these bytes, which start on line `firstLine`. */
export function checkEncoding(
  path: string,
  bytes: Buffer,
  encoding: Encoding,
  firstLine: number,
): void {
  if (encoding !== 'utf8') {
    if (bytes.length % 2 === 0) return
    const line = firstLine + decode(bytes, encoding).split(LINE_END).length - 1
    throw corrupt(path, line, 'the file ends in half a UTF-16 character')
  }
  if (isUtf8(bytes)) return
  const lines = bytes.toString('latin1').split(LINE_END)
  const line = firstLine + lines.findIndex((text) => !isUtf8(Buffer.from(text, 'latin1')))
  const problem = 'not UTF-8, but perhaps Windows-1252 or the like; save the file as UTF-8'
  throw corrupt(path, line, problem)
}

/** The offset just past the last line end in `bytes`, or 0 if there is none. */
export function endOfLastLine(bytes: Buffer, encoding: Encoding): number {
  const after = (char: string) => {
    const unit = encode(char, encoding)
    let at = bytes.lastIndexOf(unit)
    // In UTF-16, the halves of two characters can look like a line end.
    while (at > 0 && at % unit.length !== 0) at = bytes.lastIndexOf(unit, at - 1)
    return at < 0 ? 0 : at + unit.length
  }
  return Math.max(after('\n'), after('\r'))
}
