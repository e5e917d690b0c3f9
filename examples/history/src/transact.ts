// A transaction on SQLite must not `await`, and one on PostgreSQL must. A generator serves both:
// read `yield* wait(x)` as `await x`. A program for one store calls `transaction` directly.

import type { History } from './history.js'

export type Steps<T = void> = Generator<unknown, T, unknown>

export function* wait<T>(answer: T): Steps<Awaited<T>> {
  return (yield answer) as Awaited<T>
}

/** Runs all the steps or none. */
export async function transact<T>(history: History, work: (tx: History) => Steps<T>): Promise<T> {
  return history.transaction<T>((tx) => (tx.mode === 'sync' ? now(work(tx)) : later(work(tx))))
}

function now<T>(steps: Steps<T>): T {
  let step = steps.next()
  while (!step.done) step = steps.next(step.value)
  return step.value
}

async function later<T>(steps: Steps<T>): Promise<T> {
  let step = steps.next()
  while (!step.done) step = steps.next(await step.value)
  return step.value
}
