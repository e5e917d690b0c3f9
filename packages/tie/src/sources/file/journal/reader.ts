import { messageOf } from '@x/internal/errors'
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
import { isTorn, isTornHeader, MAX_LINE_BYTES, versionOf } from './format.js'

/** The header must end within this, so that a large file of another kind is refused at once. */
const HEADER_BYTES = 4096
const CHUNK_BYTES = 2 ** 20

/** Reads a journal in chunks, and remembers how far it got and how the file is written. */
export class JournalReader {
  /** The bytes read. Whatever follows them after `read` is a torn line. */
  offset = 0
  /** For messages: the line that `offset` is on, if every line before it was read. */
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

  /** Passes over the start of a file that was just compacted, up to `offset`. */
  skipTo(fd: number, offset: number): this {
    this.#readHeader(fd, offset)
    this.offset = offset
    return this
  }

  /** False if what has been read was edited since, and no longer ends where it did. */
  isInStep(fd: number): boolean {
    if (this.version === 0 || this.unterminated) return true
    const last = readRange(fd, this.offset - 2, this.offset)
    return endOfLastLine(last, this.encoding) === 2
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
    if (atEnd && isTornHeader(header)) return
    this.version = versionOf(this.#path, line, header.trim())
    this.encoding = encoding
    this.lineEnd = lineEnd || '\n'
    this.offset = encode(read, encoding).length
    this.line = lineEnd ? line + 1 : line
    this.unterminated = lineEnd === ''
  }
}
