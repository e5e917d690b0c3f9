import { fault, messageOf, show } from '@x/internal/errors'
import { readRange } from '../disk.js'
import {
  checkEncoding,
  corrupt,
  decode,
  type Encoding,
  encode,
  encodingOf,
  endOfLastLine,
  LINE_END,
} from '../encoding.js'

const FORMAT = '@x/tie'
const VERSION = 1

/** The first line of every journal. */
export const HEADER = `${JSON.stringify({ format: FORMAT, version: VERSION })}\n`
/** A line must fit in one string, and V8's longest is just under 512 MiB. */
export const MAX_LINE_BYTES = 500 * 2 ** 20

/** The header must end within this, so that a large file of another kind is refused at once. */
const HEADER_BYTES = 4096
const CHUNK_BYTES = 2 ** 20

/** Reads a journal in chunks, and remembers how far it got and how the file is written. */
export class JournalReader {
  /** The bytes read. Whatever follows them after `read` is a torn line. */
  offset = 0
  /** The number of the line that `offset` is on. */
  line = 1
  /** Whether the last line read lacks its line end. */
  unterminated = false
  /** The format version, or 0 while the file has no header. */
  version = 0
  encoding: Encoding = 'utf8'
  lineEnd = '\n'
  readonly #path: string

  constructor(path: string) {
    this.#path = path
  }

  /**
   * Gives `apply` each line between `offset` and `size`. A torn last line is left unread. Any other
   * damage, and any line for which `apply` throws, is `CORRUPT`.
   */
  read(fd: number, size: number, apply: (line: string) => void): void {
    if (this.version === 0) this.#readHeader(fd, size)
    if (this.version === 0) return
    let pieces: Buffer[] = []
    for (let position = this.offset; position < size; position += CHUNK_BYTES) {
      if (position - this.offset > MAX_LINE_BYTES) {
        throw corrupt(this.#path, this.line, 'the line is longer than 500 MiB')
      }
      const chunk = readRange(fd, position, Math.min(size, position + CHUNK_BYTES))
      const end = endOfLastLine(chunk, this.encoding)
      if (end > 0) {
        this.#readLines(Buffer.concat([...pieces, chunk.subarray(0, end)]), apply)
        pieces = []
      }
      if (end < chunk.length) pieces.push(chunk.subarray(end))
    }
    if (pieces.length === 0) return
    const tail = Buffer.concat(pieces)
    if (this.encoding !== 'utf8' && tail.length % 2 !== 0) return
    if (!isTorn(decode(tail, this.encoding).trim())) this.#readLines(tail, apply)
  }

  #readLines(bytes: Buffer, apply: (line: string) => void): void {
    checkEncoding(this.#path, bytes, this.encoding, this.line)
    const text = decode(bytes, this.encoding)
    // Splitting at a string is several times faster.
    const lines = text.includes('\r') ? text.split(LINE_END) : text.split('\n')
    for (let i = 0; i < lines.length; i++) {
      const line = lines[i].trim()
      try {
        if (line) apply(line)
      } catch (error) {
        throw corrupt(this.#path, this.line + i, messageOf(error), error)
      }
    }
    this.offset += bytes.length
    this.line += lines.length - 1
    this.unterminated = lines.at(-1) !== ''
  }

  /** Leaves `version` at 0 if the file is blank, or a crash tore its header. */
  #readHeader(fd: number, size: number): void {
    const bytes = readRange(fd, 0, Math.min(size, HEADER_BYTES))
    const encoding = encodingOf(this.#path, bytes)
    // \s takes in a byte-order mark too.
    const [read, blank, header, lineEnd] = /^(\s*)([^\r\n]*)(\r\n|\n|\r|)/.exec(
      decode(bytes, encoding),
    ) as string[]
    const line = blank.split(LINE_END).length
    const atEnd = lineEnd === '' && size <= HEADER_BYTES
    const written = header.replace(/\0+$/, '')
    if (atEnd && HEADER.slice(0, -2).startsWith(written)) return
    this.version = versionOf(this.#path, line, header.trim())
    this.encoding = encoding
    this.lineEnd = lineEnd || '\n'
    this.offset = encode(read, encoding).length
    this.line = lineEnd ? line + 1 : line
    this.unterminated = lineEnd === ''
  }
}

function versionOf(path: string, line: number, text: string): number {
  let header: { format?: unknown; version?: unknown } | undefined
  try {
    header = JSON.parse(text)
  } catch {
    // It is refused below.
  }
  if (header?.format !== FORMAT) {
    throw corrupt(path, line, `not a tie journal: expected ${HEADER.trim()}, got ${show(text)}`)
  }
  const { version } = header
  if (typeof version !== 'number' || !Number.isInteger(version) || version < 1) {
    const problem = `expected a number such as ${VERSION} as "version", got ${show(version)}`
    throw corrupt(path, line, problem)
  }
  if (version > VERSION) {
    const problem = `has format version ${version}, but this @x/tie reads up to ${VERSION}; upgrade it`
    throw fault('BAD_SCHEMA', `read: ${path} ${problem}`)
  }
  return version
}

/**
 * Whether a write that was cut short explains a last line that has no line end: it opens a bracket that
 * it never closes, or ends in the zeros that power loss can leave.
 */
function isTorn(line: string): boolean {
  const zeros = line.indexOf('\0')
  const text = zeros < 0 ? line : line.slice(0, zeros)
  if (zeros >= 0 && /[^\0]/.test(line.slice(zeros))) return false
  if (text !== '' && text[0] !== '{') return false
  let depth = 0
  let quoted = false
  for (let i = 0; i < text.length; i++) {
    const char = text[i]
    if (char === '"') quoted = !quoted
    else if (quoted) i += char === '\\' ? 1 : 0
    else if (char === '{' || char === '[') depth++
    else if ((char === '}' || char === ']') && --depth === 0) return zeros >= 0
  }
  return true
}
