// Many rows as a few parameters.

import { PAGE_TEXT } from '@x/parray-core/store'
import type { SqlArray } from './driver.js'

const TEXT = 25
const BIGINT = 20
const HEADER = 20

/** With `PAGE_TEXT`, this keeps a statement far below the 1 GB that PostgreSQL accepts. */
const BATCH_ROWS = 50_000

/** Splits items into runs that each fit one statement. There is always at least one run. */
export function batches<T>(items: readonly T[], sizeOf: (item: T) => number): (readonly T[])[] {
  const runs: (readonly T[])[] = []
  let start = 0
  let size = 0
  for (let i = 0; i < items.length; i++) {
    if (size >= PAGE_TEXT || i - start === BATCH_ROWS) {
      runs.push(items.slice(start, i))
      start = i
      size = 0
    }
    size += sizeOf(items[i])
  }
  runs.push(start === 0 ? items : items.slice(start))
  return runs
}

export const textBatches = (texts: readonly string[]) => batches(texts, (text) => text.length)

/**
 * A `text[]` in PostgreSQL's binary form. The text form would have each quote of JSON escaped here
 * and unescaped by the server.
 */
export function textArray(items: readonly string[]): SqlArray {
  return { items, toPostgres: () => encodeTexts(items) }
}

/** A `bigint[]` of safe integers, in the same form. */
export function bigintArray(items: readonly number[]): SqlArray {
  return { items, toPostgres: () => encodeNumbers(items) }
}

function encodeTexts(texts: readonly string[]): Buffer {
  let bytes = 0
  for (const text of texts) bytes += 4 + Buffer.byteLength(text)
  const buffer = arrayOf(TEXT, texts.length, bytes)
  let at = HEADER
  for (const text of texts) {
    const length = buffer.write(text, at + 4)
    at = buffer.writeInt32BE(length, at) + length
  }
  return buffer
}

function encodeNumbers(numbers: readonly number[]): Buffer {
  const buffer = arrayOf(BIGINT, numbers.length, numbers.length * 12)
  let at = HEADER
  for (const number of numbers) {
    at = buffer.writeInt32BE(8, at)
    at = buffer.writeInt32BE(Math.floor(number / 2 ** 32), at)
    at = buffer.writeUInt32BE(number >>> 0, at)
  }
  return buffer
}

/** The header says: one dimension, no NULLs, the type, the length, and that indices start at 1. */
function arrayOf(type: number, length: number, bytes: number): Buffer {
  const buffer = Buffer.allocUnsafe(HEADER + bytes)
  for (const [i, field] of [1, 0, type, length, 1].entries()) buffer.writeInt32BE(field, i * 4)
  return buffer
}
