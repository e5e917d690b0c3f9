export { SqliteAtom } from './atom/atom.js'
export type { SqliteSource } from './connection/connection.js'
export type { SqliteDatabase } from './connection/driver.js'
export type { SqliteOptions } from './connection/options.js'
