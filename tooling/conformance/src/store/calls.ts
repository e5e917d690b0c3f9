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

const ttl = fc.constantFrom(undefined, null, 1, 2, 5)
const deadline = fc.option(time)
const keys = fc.array(key, { maxLength: 5 })
const change = fc.constantFrom<(old: unknown) => unknown>(
  (old) => old,
  (old) => [old ?? 'new', 1],
  () => undefined,
  () => {
    throw Object.assign(new Error('thrown by the callback'), { code: 'OWN' })
  },
)

/** A call on a document or, with `multi` and no `doc`, across documents. */
export interface Call {
  readonly doc: string | undefined
  /** The call goes through `withTtl`. */
  readonly ttl?: number | null | undefined
  readonly method: string
  readonly args: readonly unknown[]
}

/** A call, or a transaction of steps that is committed or abandoned. */
export type Step = Call | { readonly steps: readonly Step[]; readonly commit: boolean }

type Methods = Record<string, fc.Arbitrary<unknown>[]>

/** For a `basic` store, it leaves out `reverse` and `page`. */
export function steps(layout: Layout, basic: boolean): fc.Arbitrary<Step[]> {
  const optional = <T>(fields: Record<string, fc.Arbitrary<T>>) =>
    fc.record(fields, { requiredKeys: [] })
  // Several conditions at once seldom leave a row.
  const rare = <T>(given: fc.Arbitrary<T>) =>
    fc.oneof(given, fc.constant(undefined), fc.constant(undefined))
  const merged = (...parts: fc.Arbitrary<object>[]) =>
    fc.tuple(...parts).map((objects) => Object.assign({}, ...objects))
  const query = (more: object) =>
    optional<unknown>({
      ...{
        key: rare(anyPattern),
        value: rare(anyPattern),
        from: rare(key),
        to: rare(key),
        ...more,
      },
      limit: rare(fc.nat(4)),
      ...(!basic && { reverse: fc.boolean() }),
      ...(layout.mtime && { after: rare(time), before: rare(time), by: rare(fc.constant('time')) }),
    })
  // `resume` stands for the latest cursor that any page gave, whatever its query was.
  const paging = fc.record({ limit: fc.integer({ min: 1, max: 2 }), resume: fc.boolean() })
  const reads = (more: object): Methods => ({
    scan: [query(more)],
    ...(!basic && { page: [merged(query(more), paging)] }),
  })
  const stamps = optional({
    ...(layout.mtime && { mtime: time }),
    ...(layout.expiry && { expires: deadline }),
  })
  const rows = (more: object) =>
    fc.array(merged(fc.record({ key, value, ...more }), stamps), { maxLength: 6 })
  const writes: Methods = {
    set: [fc.array(fc.tuple(key, value), { maxLength: 8 })],
    setv: layout.mtime ? [key, value, fc.option(time, { nil: undefined })] : [key, value],
    setRows: [rows({})],
    update: [key, change],
    ...(layout.expiry && { setExpiry: [key, deadline] }),
    ...(layout.list && { append: [key, scalar, value], remove: [key, scalar, scalar] }),
    ...(layout.mtime && { setTimev: [key, time] }),
  }
  const shared = { size: [], names: [anyPattern], get: [anyPattern], getv: [key], unsetv: [key] }
  const others: Methods = {
    ...{ ...shared, exists: [key], tryGetv: [key], value: [anyPattern] },
    ...{ ...reads({}), getMany: [keys], unsetMany: [keys], tryUnsetv: [key] },
    ...(layout.expiry && { getExpiry: [key], sweep: [] }),
    ...(layout.list && { length: [key], at: [key, fc.integer({ min: -4, max: 4 })] }),
    ...(layout.mtime && { getTime: [anyPattern], getTimev: [key], after: [time], before: [time] }),
    ...(layout.mtime && { notAfter: [time], notBefore: [time] }),
    ...(layout.mtime && { between: [time, time], notBetween: [time, time] }),
  }
  const across: Methods = {
    ...shared,
    keys: [anyPattern],
    ...reads({ doc: rare(anyPattern) }),
    setRows: [rows({ doc })],
  }

  const oneOf = (methods: Methods, doc: fc.Arbitrary<string | undefined>) =>
    fc.oneof(
      ...Object.entries(methods).map(([method, args]) =>
        fc.record({
          doc,
          ...(layout.expiry && { ttl }),
          method: fc.constant(method),
          args: fc.tuple(...args),
        }),
      ),
    )
  const none = fc.constant(undefined)
  const within = layout.multi ? doc : none
  const call = fc.oneof(
    { weight: 10, arbitrary: oneOf(writes, within) },
    { weight: 14, arbitrary: oneOf(others, within) },
    { weight: layout.multi ? 10 : 0, arbitrary: oneOf(across, none) },
    { weight: 5, arbitrary: oneOf(reads({}), within) },
    { weight: layout.multi ? 5 : 0, arbitrary: oneOf(reads({}), none) },
    { weight: 1, arbitrary: oneOf({ unset: [pattern], clear: [] }, fc.oneof(within, none)) },
  )
  const orTransaction = (step: fc.Arbitrary<Step>): fc.Arbitrary<Step> =>
    fc.oneof(
      { weight: 9, arbitrary: call },
      fc.record({ steps: fc.array(step, { maxLength: 6 }), commit: fc.boolean() }),
    )
  return fc.array(orTransaction(orTransaction(call)), { minLength: 20, maxLength: 80, size: 'max' })
}
