// The optional members of a table, made of the required ones for a store that lacks them.

import { fault } from '@x/internal/errors'
import { andThen, attempt, type Mode, repeat } from '@x/internal/mode'
import type { Pending } from '../array/view-contract.js'
import type { Deadline, Row, Selection, Stored, Table } from './contract.js'
import { inRange } from './selection.js'

/** The error for what a store cannot do without the optional `member`. */
export function unsupported(operation: string, feature: string, member: keyof Table): Error {
  const advice = `upgrade its package (@x/sqlite or @x/postgres), or implement Table.${member}`
  return fault('INVALID_ARGUMENT', `${operation}: the store does not support ${feature}: ${advice}`)
}

function needsSelect({ from, to, reverse, after }: Selection): boolean {
  return from !== undefined || to !== undefined || Boolean(reverse || after)
}

/** `Table.select`. A scan that is not `limited` and needs no more than `pages` uses that. */
export function select(
  table: Table,
  selection: Selection,
  limited: boolean,
): (limit: number) => Pending<Row[] | undefined> {
  if (!limited && !needsSelect(selection)) return table.pages(selection)
  if (table.select) return table.select(selection)
  if (selection.reverse) throw unsupported('scan', 'reverse', 'select')
  const next = table.pages(selection)
  return () => andThen(next(), (rows) => rows?.filter((row) => inRange(selection, row.key)))
}

/** Runs `step` for each key, in one transaction. */
function forEachKey(
  mode: Mode,
  table: Table,
  keys: readonly string[],
  step: (tx: Table, key: string) => Pending<unknown>,
): Pending<void> {
  return table.transaction<void>((tx) => {
    let at = 0
    const next = () => at < keys.length && andThen(step(tx, keys[at++]), () => true)
    return attempt(mode, () => repeat(next))
  })
}

type Pair = Pick<Row, 'key' | 'value'>

export function readMany(
  mode: Mode,
  table: Table,
  doc: string,
  keys: readonly string[],
): Pending<Pair[]> {
  if (table.readMany) return table.readMany(doc, keys)
  // By key, since an async transaction may run again.
  const found = new Map<string, Stored | undefined>()
  const read = (tx: Table, key: string) =>
    andThen(tx.read(doc, key), (value) => found.set(key, value))
  return andThen(forEachKey(mode, table, keys, read), () =>
    [...found].flatMap(([key, value]) => (value === undefined ? [] : [{ key, value }])),
  )
}

export function deleteMany(
  mode: Mode,
  table: Table,
  doc: string,
  keys: readonly string[],
): Pending<number> {
  if (table.deleteMany) return table.deleteMany(doc, keys)
  const found = new Map<string, boolean>()
  const remove = (tx: Table, key: string) =>
    andThen(tx.delete(doc, key), (was) => found.set(key, was))
  return andThen(
    forEachKey(mode, table, keys, remove),
    () => [...found.values()].filter(Boolean).length,
  )
}

/** `expires` is left out only for a table without `expiry`. */
export function update(
  table: Table,
  doc: string,
  key: string,
  change: (old: Stored | undefined) => Stored | undefined,
  mtime: number,
  expires: Deadline | undefined,
): Pending<unknown> {
  if (table.update) return table.update(doc, key, change, mtime, expires)
  return table.transaction<unknown>((tx) => {
    const save = (old: Stored | undefined, deadline?: Deadline) => {
      const value = change(old)
      if (value !== undefined) return tx.write(doc, key, value, mtime, deadline)
      return old === undefined ? undefined : tx.delete(doc, key)
    }
    if (expires === undefined || !tx.readMany) return andThen(tx.read(doc, key), save)
    // One read gives both the value and the deadline: the key might expire between two.
    return andThen(tx.readMany(doc, [key]), ([row]) =>
      save(row?.value, row ? row.expires : expires),
    )
  })
}
