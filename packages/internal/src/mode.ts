// The bridge between sync and async storage. Code above it is written once, for both, and the casts
// that this takes are all here.

/** Whether storage answers at once or with promises. */
export type Mode = 'sync' | 'async'

/** `T` from sync storage, `Promise<T>` from async storage. */
export type Answer<M extends Mode, T> = M extends 'async' ? Promise<T> : T

/** Lazy rows: for `for...of` from sync storage, for `for await...of` from async storage. */
export type Stream<M extends Mode, T> = M extends 'async'
  ? AsyncIterableIterator<T>
  : IterableIterator<T>

/** Runs `step`. In async mode the result is always a promise, and a throw becomes a rejection. */
export function attempt<M extends Mode, T>(mode: M, step: () => T | Promise<T>): Answer<M, T> {
  return (mode === 'sync' ? step() : (async () => step())()) as Answer<M, T>
}

/** Applies `next` to an answer of the storage, at once or when it arrives. */
export function andThen<T, R>(
  answer: T | Promise<T>,
  next: (value: T) => R | Promise<R>,
): R | Promise<R> {
  return answer instanceof Promise ? answer.then(next) : next(answer)
}

/** Whether `await` would wait for the value. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | undefined)?.then === 'function'
}

/** Streams the rows of each page that `nextPage` gives, until it gives `undefined`. */
export function stream<M extends Mode, T>(
  mode: M,
  nextPage: () => Iterable<T> | undefined | Promise<Iterable<T> | undefined>,
): Stream<M, T> {
  function* now() {
    for (let page = nextPage(); page; page = nextPage()) yield* page as Iterable<T>
  }
  async function* later() {
    for (let page = await nextPage(); page; page = await nextPage()) yield* page
  }
  const rows: Stream<Mode, T> = mode === 'sync' ? now() : later()
  return rows as Stream<M, T>
}

/** Runs `step`, and `recover` if it throws or its promise rejects. */
export function orElse<T>(
  step: () => T | Promise<T>,
  recover: (error: unknown) => T,
): T | Promise<T> {
  try {
    const answer = step()
    return answer instanceof Promise ? answer.catch(recover) : answer
  } catch (error) {
    return recover(error)
  }
}

/** Runs `step` again for as long as it answers `true`. */
export function repeat(step: () => boolean | Promise<boolean>): void | Promise<void> {
  for (;;) {
    const more = step()
    if (more instanceof Promise) return more.then((again) => (again ? repeat(step) : undefined))
    if (!more) return
  }
}

/** Makes the answer of foreign code fit for the functions above: any thenable becomes a promise. */
export function toPending<T>(answer: T | PromiseLike<T>): T | Promise<T> {
  return isThenable(answer) ? Promise.resolve(answer as PromiseLike<T>) : answer
}
