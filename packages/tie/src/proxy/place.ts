import { fault } from '@x/internal/errors'

/** What the view of one object needs from the tied object around it. */
export interface Place {
  /** The view of a value held here. Only the top level needs `key`. */
  show(value: unknown, key?: unknown): unknown
  /** What to hold here for a value from outside. Only the top level needs `key`. */
  take(operation: string, value: unknown, key?: unknown): unknown
  /** Runs an edit in place and saves it, or undoes it and throws. */
  edit<R>(step: () => R): R
  /** At the top level, keys are written one by one instead of through `edit`. */
  root?: {
    assign(key: string, value: unknown): void
    remove(key: unknown): boolean
    clear(): void
  }
}

/** Refuses an edit that no source could bring back. */
export function refuse(operation: string, what: string): never {
  throw fault('INVALID_VALUE', `${operation}: ${what} cannot be saved`)
}

/** The traps that are alike for every view. */
export const fixedShape: ProxyHandler<object> = {
  setPrototypeOf: () => refuse('setPrototypeOf', 'a prototype'),
  preventExtensions: () => refuse('preventExtensions', 'a frozen or sealed state'),
}
