import type { TestOptions } from 'vitest'

/** The options of a test that `pnpm stress` runs. */
export type Long = Pick<TestOptions, 'tags'> & { meta: TestOptions['meta'] & { count: number } }

/** For a test whose `count()` is `short` in `pnpm test`, and `full` in `pnpm stress`. */
export function long(short: number, full: number, unit?: string): Long

/** For a test that kills a writer `count()` times: its share of the store's kills in kills.js. */
export function kills(store: string, kind: string): Long

/** How much the running test is to do. */
export function count(): number
