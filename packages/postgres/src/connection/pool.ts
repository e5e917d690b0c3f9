// Where connections come from: the user's pool, or one that we open for a URL.

import { fault } from '@x/internal/errors'
import { type Client, isPool, Lease, type Pool } from './driver.js'
import { CONNECTION_OPTIONS, type PostgresOptions, type PostgresSource } from './options.js'
import { OwnPool } from './own-pool.js'
import { parseUrl } from './url.js'

/** `owner` is the class whose constructor is running. */
export function openPool(owner: string, source: PostgresSource, options: PostgresOptions): Pool {
  if (!isPool(source)) return new OwnPool(parseUrl(owner, source), options)
  const stray = CONNECTION_OPTIONS.find((name) => options[name] !== undefined)
  if (stray) {
    const problem = `${stray} is for a URL; the settings of a pool are its owner's`
    throw fault('INVALID_ARGUMENT', `${owner}: ${problem}`)
  }
  return {
    place: 'the shared pool',
    identity: source,
    key: source,
    idleCount: () => Object(source).idleCount ?? 0,
    connect: async () => new Lease((await source.connect()) as Client),
    dedicated() {
      const { Client, options } = Object(source)
      return Client && options ? new Client(options) : undefined
    },
    end: () => {},
  }
}
