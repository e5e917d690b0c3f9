export { PostgresAtom } from './atom/atom.js'
export type { PostgresPool } from './connection/driver.js'
export type { PostgresOptions, PostgresSource } from './connection/options.js'
