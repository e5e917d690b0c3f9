import { isPlainObject } from '@x/internal/json'
import { type PatchOperation, parsePointer } from '../../../patch/patch.js'
import { read } from '../../../state/content.js'
import { align } from './align.js'
import {
  join,
  type Layout,
  type Member,
  rearrange,
  type Style,
  separatorOf,
  split,
  startsLine,
} from './layout.js'
import { parseValue } from './parse.js'

/** An object or array that an edit has reached. */
interface Inside {
  layout: Layout<Node>
  /** The members as they are now. The layout catches up when the text is next asked for. */
  items: Member<Node>[]
  /** For an object, in place of `items`. Of two properties with one name, it has the last. */
  properties: Map<string, Member<Node>> | undefined
}

/** The text of one JSON value, which is taken apart only where it is edited. */
export class Node {
  readonly #style: Style
  /** That of its first line, or `undefined` if new text in it is kept to one line. */
  readonly #indent: string | undefined
  #text: string
  #inside: Inside | undefined
  #edited = false

  constructor(text: string, style: Style, indent: string | undefined) {
    this.#text = text
    this.#style = style
    this.#indent = indent
  }

  get text(): string {
    if (!this.#edited || !this.#inside) return this.#text
    const { layout, items, properties } = this.#inside
    rearrange(
      layout,
      properties ? inFileOrder(layout, properties) : items,
      this.#style,
      this.#indent,
    )
    this.#text = properties ? `{${join(layout)}}` : `[${join(layout)}]`
    this.#edited = false
    return this.#text
  }

  /** Applies an operation of a patch, whose path starts here. */
  apply(step: PatchOperation, keys = parsePointer(step.path)): void {
    const { items, properties } = this.#edit()
    const [key, ...rest] = keys
    const index = key === '-' ? items.length : Number(key)
    const member = properties ? properties.get(key) : items[index]
    if (step.op === 'add' && rest.length === 0) {
      if (properties) this.#setProperty(properties, key, step.value)
      else items.splice(index, 0, this.#newMember(undefined, step.value))
    } else if (step.op === 'remove' && rest.length === 0) {
      if (properties) properties.delete(key)
      else items.splice(index, 1)
    } else if (!member) {
      throw new Error(`cannot ${step.op} ${step.path}: there is no such place`)
    } else if (rest.length > 0) {
      member.value.apply(step, rest)
    } else if (step.op === 'move') {
      items.splice(index, 0, ...items.splice(Number(parsePointer(step.from).at(-1)), 1))
    } else if (step.op === 'replace') {
      member.value.assign(step.value)
    }
  }

  /** Makes this the text of `value`, and keeps the text of each part that is the same. */
  assign(value: unknown): void {
    const bracket = this.#text[0]
    if (bracket === '[' && Array.isArray(value)) this.#assignItems(value)
    else if (bracket === '{' && isPlainObject(value)) this.#assignProperties(value)
    else if (bracket === '[' || bracket === '{' || JSON.parse(this.#text) !== value) {
      this.#text = format(value, this.#style, this.#indent)
      this.#inside = undefined
    }
  }

  #assignProperties(value: Record<string, unknown>): void {
    const properties = this.#edit().properties as Map<string, Member<Node>>
    for (const name of properties.keys())
      if (read(value, name) === undefined) properties.delete(name)
    for (const [name, part] of Object.entries(value)) {
      if (part !== undefined) this.#setProperty(properties, name, part)
    }
  }

  #assignItems(values: unknown[]): void {
    const before = (parseValue(this.text) as unknown[]).map((item) => JSON.stringify(item))
    const after = values.map((item) => JSON.stringify(item))
    const inside = this.#edit()
    const { items } = inside
    inside.items = align(before, after).map((from, i) => {
      if (from < 0) return this.#newMember(undefined, values[i])
      if (before[from] !== after[i]) items[from].value.assign(values[i])
      return items[from]
    })
  }

  #setProperty(properties: Map<string, Member<Node>>, name: string, value: unknown): void {
    const member = properties.get(name)
    if (member) member.value.assign(value)
    else properties.set(name, this.#newMember(name, value))
  }

  #newMember(name: string | undefined, value: unknown): Member<Node> {
    const style = this.#style
    const space = separatorOf(this.#edit().layout, style, this.#indent)
    const label = name === undefined ? '' : `${JSON.stringify(name)}:${style.padding}`
    const node = this.#child(format(value, style, indentAfter(space)), space)
    return { notes: '', space, label, name: name ?? '', value: node, gap: '', remark: '' }
  }

  #child(text: string, space: string): Node {
    return new Node(text, this.#style, indentAfter(space))
  }

  #edit(): Inside {
    this.#edited = true
    if (this.#inside) return this.#inside
    const layout = split(this.#text, (text, space) => this.#child(text, space))
    const { members } = layout
    this.#inside =
      this.#text[0] === '{'
        ? { layout, items: [], properties: new Map(members.map((member) => [member.name, member])) }
        : { layout, items: [...members], properties: undefined }
    return this.#inside
  }
}

/** The properties that remain, where they were, and then the new ones. */
function inFileOrder(layout: Layout<Node>, properties: Map<string, Member<Node>>): Member<Node>[] {
  const old = new Set(layout.members)
  // An earlier property of the same name stays for as long as the one that overrides it.
  const kept = layout.members.filter(({ name }) => old.has(properties.get(name) as Member<Node>))
  const gone = layout.members.filter(({ name }) => !properties.has(name))
  const added = [...properties.values()].filter((member) => !old.has(member))
  const renamed = byValue(added.length > 0 ? gone.filter(hasComment) : [])
  if (renamed.size === 0) return kept.concat(added)
  // One that has the value of a removed property is that property renamed, and takes its comments along.
  for (const [value, member] of byValue(added)) {
    const former = renamed.get(value)
    if (!member || !former) continue
    const { name, label } = member
    // Its line break may be what ends the comment above it.
    const { space } = startsLine(former.space) ? former : member
    properties.set(name, Object.assign(former, { name, label, space }))
  }
  return kept.concat(added.map(({ name }) => properties.get(name) as Member<Node>))
}

const hasComment = ({ notes, remark, value }: Member<Node>) =>
  /\/[/*]/.test(notes + remark + value.text)

/** Members by their value. A value that several have gives `undefined`. */
function byValue(members: Member<Node>[]): Map<string, Member<Node> | undefined> {
  const found = new Map<string, Member<Node> | undefined>()
  for (const member of members) {
    const value = JSON.stringify(parseValue(member.value.text))
    found.set(value, found.has(value) ? undefined : member)
  }
  return found
}

function indentAfter(space: string): string | undefined {
  return startsLine(space) ? space.replace(/^[\r\n]+/, '') : undefined
}

/** New text for a value. No line break stands inside a JSON string, so each one here is layout. */
function format(value: unknown, style: Style, indent: string | undefined): string {
  if (indent !== undefined) {
    return JSON.stringify(value, null, style.unit).replaceAll('\n', style.lineEnd + indent)
  }
  if (style.padding === '') return JSON.stringify(value)
  return JSON.stringify(value, null, 1).replace(/(,?)\n */g, (_, comma) => comma && ', ')
}
