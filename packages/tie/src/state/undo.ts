import { type Content, put, read, write } from './content.js'

/** What one statement or batch has changed, and how to put it back. */
export class Undo {
  /** The earlier value of each key that was assigned or deleted. */
  readonly keys = new Map<string, unknown>()
  /** For each object that was edited in place, a function that restores it. */
  parts: Map<object, () => void> | undefined

  noteKey(content: Content, key: string): void {
    if (!this.keys.has(key)) this.keys.set(key, read(content, key))
  }

  notePart(part: object): void {
    this.parts ??= new Map()
    if (!this.parts.has(part)) this.parts.set(part, restorerOf(part))
  }

  /** Takes over a finished inner batch. Where both know an earlier state, ours is the older. */
  absorb(inner: Undo): void {
    for (const [key, value] of inner.keys) if (!this.keys.has(key)) this.keys.set(key, value)
    for (const [part, restore] of inner.parts ?? []) {
      this.parts ??= new Map()
      if (!this.parts.has(part)) this.parts.set(part, restore)
    }
  }

  run(content: Content): void {
    for (const [key, value] of this.keys) write(content, key, value)
    for (const restore of this.parts?.values() ?? []) restore()
  }
}

/** A shallow copy is enough: deeper objects are noted when they are edited themselves. */
function restorerOf(part: object): () => void {
  if (Array.isArray(part)) {
    const items = part.slice()
    return () => {
      part.length = 0
      Object.assign(part, items).length = items.length
    }
  }
  if (part instanceof Date) {
    const time = part.getTime()
    return () => Date.prototype.setTime.call(part, time)
  }
  if (part instanceof Set) {
    const items = [...part]
    return () => {
      part.clear()
      for (const item of items) part.add(item)
    }
  }
  const content = part as Content
  const entries = content instanceof Map ? [...content] : Object.entries(content)
  return () => {
    if (content instanceof Map) content.clear()
    else for (const key of Object.keys(content)) delete content[key]
    for (const [key, value] of entries) put(content, key, value)
  }
}
