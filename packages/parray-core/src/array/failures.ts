import { type ErrorCode, type Fault, fault } from '@x/internal/errors'

const STORE_CODES: readonly ErrorCode[] = [
  'CLOSED',
  'BUSY',
  'BAD_SCHEMA',
  'CORRUPT',
  'STORAGE',
  'STALE_CURSOR',
]
const INPUT_CODES: readonly ErrorCode[] = ['INVALID_KEY', 'INVALID_VALUE', 'INVALID_ARGUMENT']

/**
 * Carries what a user's callback threw through the store, so that it is taken neither for the store's
 * error nor for its driver's. `withOperation` takes it out again.
 */
export class CallbackFailure extends Error {
  readonly thrown: unknown

  constructor(thrown: unknown) {
    super('the callback failed')
    this.thrown = thrown
  }
}

/** A store does not know the user's call. This puts its name on the store's error. */
export function withOperation(operation: string, error: unknown): unknown {
  if (error instanceof CallbackFailure) return error.thrown
  if (!(error instanceof Error)) return error
  const { code, message, cause } = error as Fault
  if (!STORE_CODES.includes(code) || message.startsWith(`${operation}: `)) return error
  return fault(code, `${operation}: ${message}`, cause)
}

/** The same for an answer that is still to come. */
export async function withOperationLater<T>(operation: string, answer: T | Promise<T>): Promise<T> {
  try {
    return await answer
  } catch (error) {
    throw withOperation(operation, error)
  }
}

/**
 * Starts the stack of a refusal at the caller of `boundary`. A check deep inside a value would
 * otherwise fill all ten frames, and leave none for the user's own line.
 */
export function trimStack(error: unknown, boundary: object): unknown {
  const { captureStackTrace } = Error as { captureStackTrace?(error: Error, from: object): void }
  if (error instanceof Error && INPUT_CODES.includes((error as Fault).code)) {
    captureStackTrace?.(error, boundary)
  }
  return error
}
