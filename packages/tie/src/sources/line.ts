// One change as one line of JSON: {"set":{"key":value},"unset":["key"]}. Journals, logs and ports
// all use it.
import { show } from '@x/internal/errors'
import { isPlainObject, toJson } from '@x/internal/json'

/** Changes whose values are JSON text. */
export type Texts = ReadonlyMap<string, string | undefined>

/** The line for some changes, without a line break. */
export function formatLine(texts: Iterable<readonly [string, string | undefined]>): string {
  let set = ''
  let unset = ''
  for (const [key, text] of texts) {
    if (text === undefined) unset += `${unset && ','}${JSON.stringify(key)}`
    else set += `${set && ','}${JSON.stringify(key)}:${text}`
  }
  if (!unset) return `{"set":{${set}}}`
  return set ? `{"set":{${set}},"unset":[${unset}]}` : `{"unset":[${unset}]}`
}

/** The changes in a line. Throws an error that says what is wrong if it is anything else. */
export function parseLine(line: string): Texts {
  return changesOf(JSON.parse(line), (key, value) => toJson('set', key, value))
}

/** The changes in a parsed line, with each value as `convert` gives it. */
export function changesOf<V>(
  record: unknown,
  convert: (key: string, value: unknown) => V,
): Map<string, V | undefined> {
  if (!isPlainObject(record)) throw new Error(`expected a change, got ${show(record)}`)
  const { set = {}, unset = [] } = record
  const stray = Object.keys(record).find((name) => name !== 'set' && name !== 'unset')
  if (stray !== undefined) throw new Error(`expected "set" or "unset", got ${show(stray)}`)
  if (!isPlainObject(set)) throw new Error(`expected an object for "set", got ${show(set)}`)
  if (!Array.isArray(unset)) throw new Error(`expected an array for "unset", got ${show(unset)}`)

  const changes = new Map<string, V | undefined>()
  for (const key of Object.keys(set)) changes.set(key, convert(key, set[key]))
  for (const key of unset) {
    if (typeof key !== 'string') throw new Error(`expected a key in "unset", got ${show(key)}`)
    if (Object.hasOwn(set, key)) throw new Error(`${show(key)} is both set and unset`)
    changes.set(key, undefined)
  }
  return changes
}

/** The values that the texts stand for. */
export function parseTexts(texts: Texts): Map<string, unknown> {
  const values = new Map<string, unknown>()
  for (const [key, text] of texts) values.set(key, text === undefined ? text : JSON.parse(text))
  return values
}
