import { fault, messageOf, show } from '@x/internal/errors'
import { toJson } from '@x/internal/json'
import type { Stored } from '../store/contract.js'

/** Stores what JSON cannot. Every value goes through it, and its text is kept as a JSON string. */
export interface Codec<V = unknown> {
  /** The text to store. A throw makes the write fail with `INVALID_VALUE`. */
  encode(value: V): string
  /** The value that `encode` made this text of. A throw makes the read fail with `CORRUPT`. */
  decode(text: string): V
}

/** How values become what a store holds. `operation`, `key` and `index` are for error messages. */
export interface Format<S = Stored> {
  /** What the store is to hold, or `INVALID_VALUE`. */
  encode(operation: string, key: string, value: unknown, index?: number): S
  /** A new copy of the value, or `CORRUPT`. */
  decode(operation: string, key: string, stored: S): unknown
  /** The value as it will be read, where that differs from how it may be written. */
  normalize?(value: unknown): unknown
  /** Whether a value pattern, given as `test`, finds the decoded `value`. */
  matches(test: (text: string) => boolean, value: unknown, stored: S): boolean
}

export const jsonFormat: Format<string> = {
  encode: toJson,
  decode(operation, key, stored) {
    try {
      return JSON.parse(stored)
    } catch (error) {
      throw undecodable(operation, key, error)
    }
  },
  matches: (test, value, stored) => test(typeof value === 'string' ? value : stored),
}

export function codecFormat(codec: Codec): Format<string> {
  return {
    encode(operation, key, value, index) {
      let text: string
      try {
        text = codec.encode(value)
        if (typeof text !== 'string') throw new TypeError(`it gave ${show(text)}, not a string`)
      } catch (error) {
        const problem = `the codec cannot encode the value of key ${show(key)}`
        throw fault('INVALID_VALUE', `${operation}: ${problem}: ${messageOf(error)}`, error)
      }
      return toJson(operation, key, text, index)
    },
    decode(operation, key, stored) {
      try {
        const text = JSON.parse(stored)
        if (typeof text !== 'string') throw new TypeError('it was written without a codec')
        return codec.decode(text)
      } catch (error) {
        throw undecodable(operation, key, error)
      }
    },
    matches: (test, value, stored) =>
      test(typeof value === 'string' ? value : (jsonOrNothing(value) ?? JSON.parse(stored))),
  }
}

/** What JSON would alter has no JSON for a pattern to see, and is seen as the codec wrote it. */
function jsonOrNothing(value: unknown): string | undefined {
  try {
    return toJson('value', '', value)
  } catch {
    return undefined
  }
}

function undecodable(operation: string, key: string, error: unknown): Error {
  const problem = `the stored value of key ${show(key)} does not decode`
  return fault('CORRUPT', `${operation}: ${problem}: ${messageOf(error)}`, error)
}
