import type { Changes, DataSource } from '../source.js'
import { codeOf, inOrder, rescue } from '../steps.js'

type Writable = Pick<DataSource, 'set' | 'setv' | 'unsetv'>

/** Writes the changes with the fewest calls, and atomically if the source has a way. */
export function deliver(source: DataSource, changes: Changes): unknown {
  if (changes.size > 1 && [...changes.values()].includes(undefined)) {
    if (source.apply) return source.apply(changes)
    if (source.transaction) return source.transaction((tx) => callInOrder(tx, changes) as never)
  }
  return callInOrder(source, changes)
}

/** Writes or removes one key. That another writer has already removed it is no error. */
export function deliverOne(source: Writable, key: string, value: unknown): unknown {
  if (value !== undefined) return source.setv(key, value)
  return rescue(
    () => source.unsetv(key),
    (error) => {
      if (codeOf(error) !== 'NOT_FOUND') throw error
    },
  )
}

function callInOrder(source: Writable, changes: Changes): unknown {
  const calls: (() => unknown)[] = []
  // Neighbouring assignments share a call.
  let run: Map<string, unknown> | undefined
  for (const [key, value] of changes) {
    if (value === undefined) {
      run = undefined
      calls.push(() => deliverOne(source, key, value))
    } else if (run) {
      run.set(key, value)
    } else {
      const entries = new Map([[key, value]])
      run = entries
      calls.push(() => (entries.size > 1 ? source.set(entries) : source.setv(key, value)))
    }
  }
  return inOrder(calls)
}
