export type { PostgresPool } from './driver.js'
export type { PostgresOptions, PostgresSource } from './options.js'
export { PostgresStore } from './parray/store.js'
