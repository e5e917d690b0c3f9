import { type Layout, parseLayers } from '@x/parray-core/store'
import type { Connection } from '../connection/connection.js'
import { Schema } from '../schema/schema.js'
import { arrayDefinition } from './definition.js'
import { Matcher } from './matcher.js'
import type { ScanHighWater } from './writer.js'

/** What the tables of one store have in common. */
export class StoreContext {
  readonly connection: Connection
  readonly name: string
  readonly matcher: Matcher
  readonly highWater: ScanHighWater = { id: 0 }

  constructor(connection: Connection, name = 'parray') {
    this.connection = connection
    this.name = name
    this.matcher = new Matcher(connection)
  }

  schema(layout: Layout): Schema {
    return new Schema(this.connection, this.name, arrayDefinition(this.name, layout))
  }

  /** The layers on record, or `undefined` if there is no table yet. */
  layout(): Layout | undefined {
    const schema = this.schema(parseLayers(''))
    const layers = schema.recorded()
    return layers === undefined ? undefined : parseLayers(layers, schema.subject)
  }
}
