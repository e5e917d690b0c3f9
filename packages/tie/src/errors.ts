/** The `code` of anything thrown. */
export function codeOf(error: unknown): unknown {
  return (error as { code?: unknown } | undefined)?.code
}

/** Whether trying again is of no use. */
export function isFinal(error: unknown): boolean {
  return codeOf(error) === 'CLOSED' || codeOf(error) === 'DESTROYED'
}

/** Calls the user's function where no statement could take its throw, which then goes unhandled. */
export function callBack(call: () => void): void {
  try {
    call()
  } catch (thrown) {
    void Promise.reject(thrown)
  }
}
