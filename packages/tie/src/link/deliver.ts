// Writes whole values through the methods that every source has.
import { andThen, orElse, repeat, toPending } from '@x/internal/mode'
import { codeOf } from '../errors.js'
import type { Changes, DataSource } from '../source.js'

type Writable = Pick<DataSource, 'set' | 'setv' | 'unsetv'>

/** A call takes only so many arguments. */
export const MOST_APPENDED = 10_000

/** In place of a whole value, for a list array: the items to add at its end. */
export class Append {
  readonly items: unknown[]

  constructor(items: unknown[]) {
    this.items = items
  }
}

/** Whether a source is a list array. */
export function holdsLists(source: DataSource): boolean {
  return ['append', 'remove', 'length', 'at'].every(
    (name) => typeof Reflect.get(source, name) === 'function',
  )
}

/** Writes the changes with the fewest calls, and atomically if the source has a way. */
export function deliver(source: DataSource, changes: Changes): unknown {
  if (changes.size > 1 && ![...changes.values()].every(isWhole)) {
    if (source.apply) return toPending(source.apply(changes))
    if (source.transaction) {
      return toPending(source.transaction((tx) => callInOrder(tx, changes) as never))
    }
  }
  return callInOrder(source, changes)
}

export function callInOrder(source: Writable, changes: Changes): unknown {
  const calls: (() => unknown)[] = []
  // Neighbouring assignments share a call.
  let run: Map<string, unknown> | undefined
  for (const [key, value] of changes) {
    if (!isWhole(value)) {
      run = undefined
      calls.push(() => (value ? append(source, key, value as Append) : remove(source, key)))
    } else if (run) {
      run.set(key, value)
    } else {
      const entries = new Map([[key, value]])
      run = entries
      calls.push(() => (entries.size > 1 ? source.set(entries) : source.setv(key, value)))
    }
  }
  let next = 0
  return repeat(() => next < calls.length && andThen(toPending(calls[next++]()), () => true))
}

function isWhole(value: unknown): boolean {
  return value !== undefined && !(value instanceof Append)
}

function append(list: object, key: string, { items }: Append): unknown {
  return Reflect.get(list, 'append').call(list, key, ...items)
}

/** That another writer has already removed the key is no error. */
function remove(source: Writable, key: string): unknown {
  return orElse(
    () => toPending(source.unsetv(key)),
    (error) => {
      if (codeOf(error) !== 'NOT_FOUND') throw error
    },
  )
}
