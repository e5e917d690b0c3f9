import type { Layout } from '@x/parray-core'
import type { Names } from '../schema/catalog.js'
import { Lists } from './lists.js'
import { Queries } from './query.js'
import { Shape } from './shape.js'
import { Singles } from './singles.js'
import { Sweeper } from './sweeper.js'
import type { Values } from './values.js'

/** All the SQL of one array's tables, once their schema is known. */
export function statementsOf(names: Names, layout: Layout) {
  const shape = new Shape(names, layout)
  const lists = new Lists(shape)
  const values: Values = shape.list ? lists : new Singles(shape)
  const column = (name: string) => ({
    read: shape.lookup(`SELECT ${name}::text FROM ${shape.keys} k ${shape.atLive('$3')}`),
    readEach: shape.columnOfEach(`${name}::text`),
    write: shape.lookup(`UPDATE ${shape.keys} k SET ${name} = $3 ${shape.atLive('$4')}`),
  })
  return {
    shape,
    lists,
    values,
    queries: new Queries(shape),
    sweeper: shape.expiry ? new Sweeper(shape.keys, values) : undefined,
    mtime: column('mtime'),
    expires: column('expires'),
  }
}

export type Statements = ReturnType<typeof statementsOf>
