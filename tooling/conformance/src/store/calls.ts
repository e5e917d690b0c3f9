// Random calls, with the keys, values and patterns that engines are most likely to get wrong.

import type { Layout } from '@x/parray-core'
import fc from 'fast-check'

const SYNTAX = [...'*?[]\\-^!%_."\'$(|{ \n']
const EDGES = [...'Aé\ud7ff\ue000\ufffd\ufffe\uffff\u{1f680}\u{10ffff}', '\0', '\ud800']

const char = fc.oneof(
  { weight: 6, arbitrary: fc.constantFrom(...'ab1') },
  { weight: 2, arbitrary: fc.constantFrom(...SYNTAX) },
  { weight: 2, arbitrary: fc.constantFrom(...EDGES) },
)
export const text = fc.string({ unit: char, maxLength: 3 })
const member = fc.oneof(
  char,
  fc.tuple(char, char).map((ends) => ends.join('-')),
)
const set = fc.array(member, { maxLength: 3 }).map((members) => `[${members.join('')}]`)
export const pattern = fc.string({
  unit: fc.oneof(char, char, fc.constantFrom('*', '*', '?'), set),
  maxLength: 4,
})

const key = fc.oneof(fc.constantFrom('a', 'b', 'ab', ''), text)
const doc = fc.oneof({ weight: 4, arbitrary: fc.constantFrom('', 'a', 'ab') }, text)
const scalar = fc.oneof(text, key, fc.constantFrom(1, 11, -1.5, true, null))
const value = fc.oneof(scalar, fc.array(scalar, { maxLength: 4 }), fc.record({ a: scalar }))
const time = fc.integer({ min: 0, max: 12 })
const anyPattern = fc.option(
  fc.oneof(
    pattern,
    key,
    key.map((start) => `${start}*`),
  ),
  {
    nil: undefined,
  },
)

/** A call on a document or, with `multi` and no `doc`, across documents. */
export interface Call {
  readonly doc: string | undefined
  readonly method: string
  readonly args: readonly unknown[]
}

/** A call, or a transaction of steps that is committed or abandoned. */
export type Step = Call | { readonly steps: readonly Step[]; readonly commit: boolean }

type Methods = Record<string, fc.Arbitrary<unknown>[]>

export function steps(layout: Layout): fc.Arbitrary<Step[]> {
  const timed = layout.mtime ? { after: time, before: time } : {}
  const query = (more: object) =>
    fc.record({ key: anyPattern, value: anyPattern, ...timed, ...more }, { requiredKeys: [] })
  const writes: Methods = {
    set: [fc.array(fc.tuple(key, value), { maxLength: 8 })],
    setv: layout.mtime ? [key, value, fc.option(time, { nil: undefined })] : [key, value],
    ...(layout.list && { append: [key, scalar, value], remove: [key, scalar, scalar] }),
    ...(layout.mtime && { setTimev: [key, time] }),
  }
  const shared = { size: [], names: [anyPattern], get: [anyPattern], getv: [key], unsetv: [key] }
  const others: Methods = {
    ...{ ...shared, exists: [key], tryGetv: [key], value: [anyPattern], scan: [query({})] },
    ...(layout.list && { length: [key], at: [key, fc.integer({ min: -4, max: 4 })] }),
    ...(layout.mtime && { getTime: [anyPattern], getTimev: [key], after: [time], before: [time] }),
    ...(layout.mtime && { notAfter: [time], notBefore: [time] }),
    ...(layout.mtime && { between: [time, time], notBetween: [time, time] }),
  }
  const across: Methods = { ...shared, keys: [anyPattern], scan: [query({ doc: anyPattern })] }

  const oneOf = (methods: Methods, doc: fc.Arbitrary<string | undefined>) =>
    fc.oneof(
      ...Object.entries(methods).map(([method, args]) =>
        fc.record({ doc, method: fc.constant(method), args: fc.tuple(...args) }),
      ),
    )
  const none = fc.constant(undefined)
  const within = layout.multi ? doc : none
  const call = fc.oneof(
    { weight: 10, arbitrary: oneOf(writes, within) },
    { weight: 14, arbitrary: oneOf(others, within) },
    { weight: layout.multi ? 10 : 0, arbitrary: oneOf(across, none) },
    { weight: 1, arbitrary: oneOf({ unset: [pattern], clear: [] }, fc.oneof(within, none)) },
  )
  const orTransaction = (step: fc.Arbitrary<Step>): fc.Arbitrary<Step> =>
    fc.oneof(
      { weight: 9, arbitrary: call },
      fc.record({ steps: fc.array(step, { maxLength: 6 }), commit: fc.boolean() }),
    )
  return fc.array(orTransaction(orTransaction(call)), { minLength: 20, maxLength: 80, size: 'max' })
}
