// A shortcut for the memory store. Copying a small value is several times faster than writing it as
// JSON and parsing it again, so the store keeps a private copy and makes the text only on demand.

import { isOwn } from '@x/internal/json'
import type { Store, Stored } from '../store/contract.js'
import { type Format, jsonFormat } from './format.js'

/** A store has this method if it can give a twin whose `read` and writes also handle snapshots. */
export const WITH_SNAPSHOTS = Symbol('withSnapshots')

export interface SnapshotStore extends Store {
  [WITH_SNAPSHOTS]?(): Store
}

/** A JSON value that nobody else refers to. */
export class Snapshot {
  readonly value: unknown

  constructor(value: unknown) {
    this.value = value
  }
}

/** What any other store would hold. */
export function toStored<S extends Stored>(held: S | Snapshot): S | string {
  return held instanceof Snapshot ? JSON.stringify(held.value) : held
}

const format: Format<string | Snapshot> = {
  encode(operation, key, value) {
    const copy = isLeaf(value) ? value : copyIn(value, { parts: MAX_PARTS })
    return copy === undefined ? jsonFormat.encode(operation, key, value) : new Snapshot(copy)
  },
  decode: (operation, key, held) =>
    held instanceof Snapshot ? copyOut(held.value) : jsonFormat.decode(operation, key, held),
  matches: (test, value, held) => jsonFormat.matches(test, value, toStored(held)),
}

/** Only the twin of a store sees what this encodes, so the contract need not know of snapshots. */
export const snapshotFormat = format as Format<unknown> as Format

// These keep a snapshot well inside the limits on a value's depth and size.
const MAX_PARTS = 256
const MAX_TEXT = 4096

/** Whether a value is small, has no parts, and comes back from JSON as it is. */
function isLeaf(value: unknown): boolean {
  if (typeof value === 'string') return value.length <= MAX_TEXT
  if (typeof value === 'number') return Number.isFinite(value) && !Object.is(value, -0)
  return typeof value === 'boolean' || value === null
}

/**
 * A copy of a small array or object that is plainly JSON. For anything else it gives `undefined`, and
 * leaves the verdict and its wording to the ordinary format. Most parts are leaves, so the loops test for
 * those themselves: V8 does not inline a recursive call.
 */
function copyIn(value: unknown, room: { parts: number }): object | undefined {
  if (typeof value !== 'object' || value === null || 'toJSON' in value) return undefined
  if (Object.getOwnPropertySymbols(value).length > 0) return undefined
  return Array.isArray(value) ? copyArray(value, room) : copyObject(value, room)
}

function copyArray(array: unknown[], room: { parts: number }): object | undefined {
  room.parts -= array.length
  if (room.parts < 0 || Object.getPrototypeOf(array) !== Array.prototype) return undefined
  // Holes make this shorter and named keys longer. If both cancel out, the loop meets a hole.
  const copy = Object.values(array)
  if (copy.length !== array.length) return undefined
  for (let i = 0; i < copy.length; i++) {
    const item = array[i]
    copy[i] = isLeaf(item) ? item : copyIn(item, room)
    if (copy[i] === undefined) return undefined
  }
  return copy
}

function copyObject(object: object, room: { parts: number }): object | undefined {
  if (Object.getPrototypeOf(object) !== Object.prototype) return undefined
  // A spread takes over the shape in one step, where assigning would build it key by key.
  const copy: Record<string, unknown> = { ...object }
  for (const name in copy) {
    if (--room.parts < 0 || name.length > MAX_TEXT || !isOwn.call(copy, name)) return undefined
    const child = copy[name]
    if (isLeaf(child)) continue
    const copied = copyIn(child, room)
    if (copied === undefined) return undefined
    copy[name] = copied
  }
  return copy
}

function copyOut(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value
  if (Array.isArray(value)) return value.map(copyOut)
  const copy: Record<string, unknown> = { ...value }
  for (const name in copy) {
    const child = copy[name]
    if (typeof child === 'object' && isOwn.call(copy, name)) copy[name] = copyOut(child)
  }
  return copy
}
