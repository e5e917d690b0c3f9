export { PostgresAtom } from './atom/atom.js'
export type { PostgresPool } from './driver.js'
export type { PostgresOptions, PostgresSource } from './options.js'
