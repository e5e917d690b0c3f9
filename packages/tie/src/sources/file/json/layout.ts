// The text around the members of an object or array: who owns which space and comment, and what
// becomes of them when members are added, removed or moved. In this object,
//
//   { // head
//     // notes
//     "label": value /* gap */, // remark
//   }
//
// `space` is the line break and indentation before the label, and `tail` those before the `}`.
import { spansOf } from './parse.js'

/** How a file is typed, which new text follows. */
export interface Style {
  lineEnd: string
  /** One level of indentation. */
  unit: string
  /** What follows a colon, and a comma within a line. */
  padding: string
}

/** One property or item, with the text that belongs to it. */
export interface Member<V> {
  /** The whole lines above it. They move with it, and stay when it is removed. */
  notes: string
  space: string
  /** All from there to the value. */
  label: string
  name: string
  value: V
  gap: string
  /** A comment on the rest of its line, which goes with it. */
  remark: string
}

/** The inside of an object or array. */
export interface Layout<V> {
  head: string
  members: Member<V>[]
  trailingComma: boolean
  tail: string
}

const COMMENT_OR_LINE_END = /\/\/[^\r\n]*|\/\*.*?\*\/|\r\n|\n|\r/gs

/** Splits the text of an object or array. `wrap` gets the text of each value, and its `space`. */
export function split<V>(text: string, wrap: (text: string, space: string) => V): Layout<V> {
  const layout: Layout<V> = { head: '', members: [], trailingComma: false, tail: '' }
  let position = 1
  // Gives the rest of the previous line to what stands on it, and returns what follows.
  const triviaUpTo = (end: number) => {
    const trivia = text.slice(position, end)
    const previous = layout.members.at(-1)
    const rest = trivia.slice(0, lineEndsIn(trivia)[0] ?? 0)
    if (previous) previous.remark = rest
    else layout.head = rest
    return trivia.slice(rest.length)
  }
  for (const { name, start, valueStart, end, comma } of spansOf(text)) {
    const before = triviaUpTo(start)
    const notes = before.slice(0, lineEndsIn(before).at(-1) ?? 0)
    const [space] = /^\s*/.exec(before.slice(notes.length)) as string[]
    const label = before.slice(notes.length + space.length) + text.slice(start, valueStart)
    const value = wrap(text.slice(valueStart, end), space)
    const gap = comma < 0 ? '' : text.slice(end, comma)
    layout.members.push({ notes, space, label, name, value, gap, remark: '' })
    layout.trailingComma = comma >= 0
    position = comma < 0 ? end : comma + 1
  }
  layout.tail = triviaUpTo(text.length - 1)
  const last = layout.members.at(-1)
  if (last && !layout.trailingComma && !startsLine(layout.tail)) {
    last.gap = layout.tail.trimEnd()
    layout.tail = layout.tail.slice(last.gap.length)
  }
  return layout
}

/** The text between the brackets. */
export function join(layout: Layout<{ readonly text: string }>): string {
  const { members } = layout
  let text = layout.head
  for (let i = 0; i < members.length; i++) {
    const { notes, space, label, value, gap, remark } = members[i]
    const comma = i < members.length - 1 || layout.trailingComma ? ',' : ''
    text += notes + space + label + value.text + gap + comma + remark
  }
  return text + layout.tail
}

/**
 * Makes `members` the members of `layout`, and mends the text around those that came, went or moved.
 * `indent` is that of the line of the opening bracket, if new members may have lines of their own.
 */
export function rearrange<V>(
  layout: Layout<V>,
  members: Member<V>[],
  style: Style,
  indent: string | undefined,
): void {
  const old = layout.members
  if (old.length === members.length && old.every((member, i) => member === members[i])) return
  const separator = separatorOf(layout, style, indent)
  const outside = style.lineEnd + (indent ?? '')
  const firstSpace = old[0]?.space ?? (startsLine(separator) ? separator : '')
  if (old.length === 0 && startsLine(separator) && !/[\r\n]/.test(layout.tail)) {
    layout.head += layout.tail.trimEnd()
    layout.tail = outside
  }
  handOver(layout, new Set(members), outside, style.unit)

  let before = layout.head
  for (const [i, member] of members.entries()) {
    if (i === 0 && !startsLine(member.space)) member.space = firstSpace
    else if (member === old[0] && !startsLine(member.space)) member.space = separator
    if (endsInLineComment(before) && !startsLine(member.space)) member.space = outside + style.unit
    before = member.remark
  }
  if (endsInLineComment(before) && !startsLine(layout.tail))
    layout.tail = outside + layout.tail.trim()
  if (members.length === 0 && (layout.head + layout.tail).trim() === '') {
    layout.head = ''
    layout.tail = ''
  }
  layout.trailingComma &&= members.length > 0
  layout.members = [...members]
}

/** The `space` of a new member: like that of the last one. */
export function separatorOf(
  layout: Layout<unknown>,
  style: Style,
  indent: string | undefined,
): string {
  const { members } = layout
  const last = members.at(-1)
  if (last) return members.length > 1 || startsLine(last.space) ? last.space : style.padding
  return indent === undefined ? style.padding : style.lineEnd + indent + style.unit
}

/** Passes the comments and the line of each removed member on to whatever follows it. */
function handOver<V>(layout: Layout<V>, kept: Set<Member<V>>, outside: string, unit: string): void {
  let notes = ''
  let line = ''
  for (const member of layout.members) {
    if (kept.has(member)) {
      if (line && !startsLine(member.space)) member.space = line
      member.notes = notes + member.notes
      notes = ''
      line = ''
      continue
    }
    notes += member.notes
    if (startsLine(member.space)) line = member.space
    // A comment on a line with several members is not this one's alone.
    else if (member.remark.trim()) notes += outside + unit + member.remark.trim()
  }
  if (notes.trim() === '') return
  layout.tail = notes + (startsLine(layout.tail) ? layout.tail : outside + layout.tail.trim())
}

export function startsLine(space: string): boolean {
  return space[0] === '\n' || space[0] === '\r'
}

/** The offsets of the line ends that are not inside a comment. */
function lineEndsIn(trivia: string): number[] {
  const offsets: number[] = []
  for (const { 0: found, index } of trivia.matchAll(COMMENT_OR_LINE_END)) {
    if (startsLine(found)) offsets.push(index)
  }
  return offsets
}

function endsInLineComment(trivia: string): boolean {
  return trivia !== '' && (trivia.match(COMMENT_OR_LINE_END)?.at(-1)?.startsWith('//') ?? false)
}
