import type { Patch } from '../../../patch/patch.js'
import { LINE_END } from '../encoding.js'
import type { Style } from './layout.js'
import { Node } from './node.js'
import { firstToken, rootOf } from './parse.js'

const DEFAULT_UNIT = '  '

/** The text of a valid JSON file, without a byte-order mark. A patch changes only its own text. */
export class Document {
  readonly #before: string
  readonly #root: Node
  readonly #after: string

  constructor(text: string) {
    const lineEnd = LINE_END.exec(text)?.[0] ?? '\n'
    const root = rootOf(text)
    if (root) {
      this.#before = text.slice(0, root.start)
      this.#after = text.slice(root.end)
    } else {
      // The file is blank, or all comments.
      this.#before = text.trim() === '' ? '' : text.trimEnd() + lineEnd
      this.#after = lineEnd
    }
    const object = root ? text.slice(root.start, root.end) : '{}'
    const style = styleOf(object, lineEnd)
    this.#root = new Node(object, style, style.padding === '' ? undefined : '')
  }

  get text(): string {
    return this.#before + this.#root.text + this.#after
  }

  /** If this throws, the document is of no further use. */
  apply(patch: Patch): void {
    for (const step of patch) this.#root.apply(step)
  }
}

/** Tells the style of a file from its first property. */
function styleOf(object: string, lineEnd: string): Style {
  const name = firstToken(object, 1)
  if (object[name] === '}') return { lineEnd, unit: DEFAULT_UNIT, padding: ' ' }
  const unit = /[\r\n]([ \t]*)[^\r\n]*$/.exec(object.slice(0, name))?.[1]
  const minified = unit === undefined && /^\{"(?:[^"\\]|\\.)*":\S/.test(object)
  return { lineEnd, unit: unit ?? (minified ? '' : DEFAULT_UNIT), padding: minified ? '' : ' ' }
}
