// The calls on one key that can share a statement.

import type { Row, Stored } from '@x/parray-core/store'
import type { Session } from '../connection/transaction.js'
import { type Address, addressArrays } from './address.js'
import { type Each, IMPATIENT } from './batcher.js'
import { GIVEN } from './shape.js'
import type { Statements } from './statements.js'

/** A kind of call, as it runs by itself and as `Batcher` runs many. */
export interface Point<Call extends Address, Answer> {
  one(session: Session, sql: Statements, call: Call): Promise<Answer>
  each(session: Session, sql: Statements, calls: readonly Call[]): Promise<Each<Answer>>
}

export const READ: Point<Address, Stored | undefined> = {
  one: (session, { values }, { doc, key }) => values.read(session, doc, key),
  each: (session, { values }, keys) => values.readEach(session, keys),
}

export const WRITE: Point<Row, void> = {
  async one(session, { values, sweeper }, row) {
    await values.write(session, row)
    if (sweeper) await sweeper.wrote(session, 1)
  },
  async each(session, { values, sweeper }, rows) {
    const answers = await values.writeEach(session, rows)
    await sweeper?.wrote(session, rows.length)
    return answers
  },
}

export const DELETE: Point<Address, boolean> = {
  one: (session, { values }, { doc, key }) => values.delete(session, doc, key),
  each(session, { values, shape }, keys) {
    const target = `FROM ${GIVEN}, LATERAL (${shape.selectGiven('id, ctid')} FOR UPDATE) k WHERE ${IMPATIENT}`
    return values.deleteEach(session, keys, [target, shape.withNow(addressArrays(keys))])
  },
}

function readColumn(name: 'mtime' | 'expires'): Point<Address, string | undefined> {
  return {
    async one(session, sql, { doc, key }) {
      return (await session.read(sql[name].read, sql.shape.withNow([doc, key]))).rows[0]?.[0]
    },
    async each(session, sql, keys) {
      const { rows } = await session.read(
        sql[name].readEach,
        sql.shape.withNow(addressArrays(keys)),
      )
      return rows.map(([text]) => text ?? undefined)
    },
  }
}

export const READ_TIME = readColumn('mtime')
export const READ_DEADLINE = readColumn('expires')
