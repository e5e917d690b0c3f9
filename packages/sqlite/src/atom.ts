export { SqliteAtom } from './atom/atom.js'
export type { SqliteSource } from './connection.js'
export type { SqliteDatabase } from './driver.js'
export type { SqliteOptions } from './options.js'
