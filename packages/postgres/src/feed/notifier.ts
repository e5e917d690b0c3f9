import { setTimeout as sleep } from 'node:timers/promises'
import type { Connection } from '../connection/connection.js'
import { literal } from './definition.js'

/** All feeds share one channel. The payload is the table's name, as SQL. */
export const CHANNEL = 'x_feed'

/** The least time between two notifications of one table, in milliseconds. */
const SPACING = 25
/** How many milliseconds closing waits for the last one. */
const PATIENCE = 1000

/**
 * Tells watchers of this handle's commits. A `NOTIFY` inside each write would hold one lock of the
 * whole cluster through its commit, so it comes afterwards, throttled. One that is lost only leaves
 * the watchers to their polling.
 */
export class Notifier {
  readonly #connection: Connection
  readonly #sql: string
  #due = false
  #sending = false

  constructor(connection: Connection, payload: string) {
    this.#connection = connection
    this.#sql = `NOTIFY ${CHANNEL}, ${literal(payload)}`
  }

  notify(): void {
    this.#due = true
    if (this.#sending) return
    this.#sending = true
    const { onClose } = this.#connection
    const finish = () => Promise.race([sent, sleep(PATIENCE, undefined, { ref: false })])
    const sent = this.#sendWhileDue().then(() => void onClose.delete(finish))
    onClose.add(finish)
  }

  async #sendWhileDue(): Promise<void> {
    while (this.#due) {
      await this.#send().catch(() => {})
      await sleep(SPACING)
    }
    this.#sending = false
  }

  async #send(): Promise<void> {
    this.#due = false
    const lease = await this.#connection.pool.connect()
    try {
      await lease.query(this.#sql)
    } finally {
      lease.release()
    }
  }
}
