// The programs beside this file use the language alone, so that they compile without Node's types and
// run in a browser. Each one's imports decide what is installed for it.

/** Where a program may keep data. */
export interface Place {
  folder: string
  table: string
  postgresUrl: string
}

const show = (value: unknown) =>
  JSON.stringify(value, (_, part) => (part instanceof Map ? { Map: [...part] } : part))

export function equal<T>(actual: T, expected: NoInfer<T>): void {
  if (show(actual) !== show(expected)) throw new Error(`${show(actual)} is not ${show(expected)}`)
}

export async function fails(code: string, call: () => unknown): Promise<void> {
  try {
    await call()
  } catch (error) {
    if (error instanceof Error && 'code' in error && error.code === code) return
    throw error
  }
  throw new Error(`${call} did not fail with ${code}`)
}
