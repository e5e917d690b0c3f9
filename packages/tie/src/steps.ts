// A source need not say whether it is async, so these go by what each call returns.
import { isThenable } from '@x/internal/mode'

/** Calls `next` with `answer`, at once or when it arrives. */
export function after<T>(answer: T | PromiseLike<T>, next: (value: T) => unknown): unknown {
  return isThenable(answer) ? Promise.resolve(answer).then(next) : next(answer)
}

/** Runs `step`, and gives its throw or its rejection to `handle`. */
export function rescue(step: () => unknown, handle: (error: unknown) => unknown): unknown {
  try {
    const answer = step()
    return isThenable(answer) ? Promise.resolve(answer).catch(handle) : answer
  } catch (error) {
    return handle(error)
  }
}

/** Runs the steps one after another, waiting for those that return a promise. */
export function inOrder(steps: (() => unknown)[]): unknown {
  for (let i = 0; i < steps.length; i++) {
    const answer = steps[i]()
    if (!isThenable(answer)) continue
    return after(answer, async () => {
      for (const step of steps.slice(i + 1)) await step()
    })
  }
  return undefined
}

/** The `code` of anything thrown. */
export function codeOf(error: unknown): unknown {
  return (error as { code?: unknown } | undefined)?.code
}
