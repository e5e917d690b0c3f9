import { invalid } from '@x/internal/arguments'
import { JsonSource } from './json-source.js'
import { formatLine, type Texts } from './line.js'

/**
 * Reports each change as a line of JSON, such as `{"set":{"a":1},"unset":["b"]}`, to `write` or else
 * `console.log`. It keeps nothing, and tying it never empties the target.
 */
export class LogSource extends JsonSource<'sync'> {
  readonly mode = 'sync'
  /** See `DataSource`. */
  readonly writeOnly = true
  readonly #write: (line: string) => void

  constructor(write: (line: string) => void = (line) => console.log(line)) {
    super()
    if (typeof write !== 'function') throw invalid('LogSource', 'a function', write)
    this.#write = write
  }

  protected load(): Map<string, unknown> {
    return new Map()
  }

  protected store(texts: Texts): void {
    if (texts.size > 0) this.#write.call(undefined, formatLine(texts))
  }
}
