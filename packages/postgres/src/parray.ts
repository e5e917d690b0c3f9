export type { PostgresPool } from './connection/driver.js'
export type { PostgresOptions, PostgresSource } from './connection/options.js'
export { PostgresStore } from './parray/store.js'
