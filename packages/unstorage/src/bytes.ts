// An array holds JSON, so bytes are stored as base64, in an object that no text item can look like.

import { fault, show } from '@x/internal/errors'

// The library of the language declares none of these. Every runtime has all but `Buffer`.
declare const atob: (base64: string) => string
declare const btoa: (binary: string) => string
declare const TextDecoder: new () => { decode(bytes: Uint8Array): string }
declare const Buffer:
  | {
      from(base64: string, encoding: 'base64'): Uint8Array
      from(buffer: ArrayBufferLike, offset: number, length: number): Base64Writer
    }
  | undefined
type Base64Writer = { toString(encoding: 'base64'): string }

interface StoredBytes {
  $base64: string
}

const isStoredBytes = (stored: unknown): stored is StoredBytes =>
  typeof (stored as Partial<StoredBytes> | null | undefined)?.$base64 === 'string'

/** What to store for the value of `setItemRaw`. */
export function fromRaw(value: unknown): string | StoredBytes {
  if (typeof value === 'string') return value
  // The tag, unlike `instanceof`, also knows a buffer from another realm.
  const isBuffer = Object.prototype.toString.call(value) === '[object ArrayBuffer]'
  const view = isBuffer ? new Uint8Array(value as ArrayBuffer) : value
  if (!ArrayBuffer.isView(view)) {
    throw fault('INVALID_VALUE', `setItemRaw: expected bytes or a string, got ${show(value)}`)
  }
  const { buffer, byteOffset, byteLength } = view
  if (typeof Buffer !== 'undefined') {
    return { $base64: Buffer.from(buffer, byteOffset, byteLength).toString('base64') }
  }
  const bytes = new Uint8Array(buffer, byteOffset, byteLength)
  return { $base64: btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join('')) }
}

function toBytes({ $base64 }: StoredBytes): Uint8Array {
  if (typeof Buffer !== 'undefined') return Buffer.from($base64, 'base64')
  return Uint8Array.from(atob($base64), (char) => char.charCodeAt(0))
}

/** The answer of `getItemRaw`. */
export function toRaw(stored: unknown): unknown {
  return isStoredBytes(stored) ? toBytes(stored) : (stored ?? null)
}

/** What unstorage parses as an item. */
export type Item = string | number | boolean | object | null

/** The answer of `getItem`. Bytes are read as UTF-8, as unstorage reads a file. */
export function toItem(stored: unknown): Item {
  return isStoredBytes(stored) ? new TextDecoder().decode(toBytes(stored)) : (stored ?? null)
}
