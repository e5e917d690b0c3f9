import { isUtf8 } from 'node:buffer'
import { readSync } from 'node:fs'
import { fault, messageOf, show } from '@x/internal/errors'
import { codeOf } from '../../steps.js'
import { parseLine, type Texts } from '../line.js'

const FORMAT = '@x/tie'
const VERSION = 1

/** The first line of every journal. */
export const HEADER = `${JSON.stringify({ format: FORMAT, version: VERSION })}\n`
/** A line must fit in one string, and V8's longest is just under 512 MiB. */
export const MAX_LINE_BYTES = 500 * 2 ** 20

const CHUNK_BYTES = 2 ** 20
const NEWLINE = 10

/** Where the next change goes. */
interface End {
  /** The bytes to keep. Whatever follows them is a torn line. */
  size: number
  /** What must come before the next change: a header, a line break, or nothing. */
  lead: string
}

/**
 * Reads a journal in chunks and gives each change to `apply`. Only the last line may be torn; any other
 * damage is `CORRUPT`, with the path and the line.
 */
export function readJournal(fd: number, path: string, apply: (texts: Texts) => void): End {
  const end = { size: 0, lead: '' }
  let started = false
  let number = 0
  /** What is wrong with the previous line, which is forgiven if it was the last. */
  let torn: Error | undefined
  const corrupt = (problem: string, cause?: unknown) =>
    fault('CORRUPT', `open: ${path}, line ${number}: ${problem}`, cause)

  for (const bytes of linesOf(fd)) {
    number++
    const encoding = number === 1 && wideEncodingOf(bytes)
    if (encoding) throw corrupt(`the file is in ${encoding}; save it as UTF-8`)
    if (bytes.length > MAX_LINE_BYTES) throw corrupt('the line is longer than 500 MiB')
    // This trims a byte-order mark too.
    const line = bytes.toString().trim()
    if (line && torn) throw torn
    try {
      if (line && !isUtf8(bytes)) {
        throw new Error('not UTF-8, but perhaps Windows-1252 or the like; save the file as UTF-8')
      }
      if (line && started) apply(parseLine(line))
      else if (line) checkHeader(path, line)
      started ||= line !== ''
    } catch (error) {
      if (codeOf(error) === 'BAD_SCHEMA') throw error
      torn = corrupt(messageOf(error), error)
      if (!isTorn(line, started)) throw torn
    }
    if (torn) continue
    end.size += bytes.length
    end.lead = bytes.at(-1) === NEWLINE ? '' : '\n'
  }
  return started ? end : { size: 0, lead: HEADER }
}

function checkHeader(path: string, line: string): void {
  let header: { format?: unknown; version?: unknown } | undefined
  try {
    header = JSON.parse(line)
  } catch {
    if (line.includes('\r')) throw new Error('its lines end in CR alone; save it with LF or CRLF')
  }
  if (header?.format !== FORMAT) {
    throw new Error(`not a tie journal: expected ${HEADER.trim()}, got ${show(line)}`)
  }
  const { version } = header
  if (!Number.isInteger(version) || Number(version) < 1) {
    throw new Error(`expected a number such as ${VERSION} as "version", got ${show(version)}`)
  }
  if (version !== VERSION) {
    const problem = `has format version ${version}, but this @x/tie reads only ${VERSION}; upgrade it`
    throw fault('BAD_SCHEMA', `open: ${path} ${problem}`)
  }
}

/**
 * Whether a write that was cut short explains the line: it opens a bracket that it never closes, or is
 * the zeros that power loss can leave. A finished line with a typing error in it is not torn.
 */
function isTorn(line: string, started: boolean): boolean {
  const zeros = line.indexOf('\0')
  const text = zeros < 0 ? line : line.slice(0, zeros)
  if (zeros >= 0 && /[^\0]/.test(line.slice(zeros))) return false
  if (!started) return HEADER.startsWith(text)
  if (text !== '' && text[0] !== '{') return false
  let depth = 0
  let quoted = false
  for (let i = 0; i < text.length; i++) {
    const char = text[i]
    // No write of ours has a CR in it: this is several lines, and not ours to drop.
    if (char === '\r') return false
    if (char === '"') quoted = !quoted
    else if (quoted) i += char === '\\' ? 1 : 0
    else if (char === '{' || char === '[') depth++
    else if ((char === '}' || char === ']') && --depth === 0) return zeros >= 0
  }
  return true
}

/** Tells UTF-16 and UTF-32 by a byte-order mark, or by the zeros around a first ASCII character. */
function wideEncodingOf(bytes: Buffer): string | undefined {
  const start = bytes.toString('hex', 0, 4)
  if (/^0*$/.test(start)) return undefined
  if (/^(fffe0000|0000feff|..000000|000000..)/.test(start)) return 'UTF-32'
  return /^(fffe|feff|..00..00|00..00..)/.test(start) ? 'UTF-16' : undefined
}

/** Each line with its line break. A line is valid only until the next is asked for. */
function* linesOf(fd: number): Generator<Buffer> {
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES)
  let pieces: Buffer[] = []
  for (let position = 0; ; ) {
    const bytes = chunk.subarray(0, readSync(fd, chunk, 0, CHUNK_BYTES, position))
    if (bytes.length === 0) break
    position += bytes.length
    let start = 0
    for (let stop = bytes.indexOf(NEWLINE); stop >= 0; stop = bytes.indexOf(NEWLINE, start)) {
      const rest = bytes.subarray(start, stop + 1)
      yield pieces.length > 0 ? Buffer.concat([...pieces, rest]) : rest
      pieces = []
      start = stop + 1
    }
    if (start < bytes.length) pieces.push(Buffer.from(bytes.subarray(start)))
    // The caller refuses a line this long, so there is no need to find its end.
    if ((pieces.length - 2) * CHUNK_BYTES > MAX_LINE_BYTES) break
  }
  if (pieces.length > 0) yield Buffer.concat(pieces)
}
