import { fault, show } from '@x/internal/errors'
import { isThenable } from '@x/internal/mode'
import { isObject } from './values.js'

/** A schema of zod, valibot, arktype or another library that follows standardschema.dev. */
export interface StandardSchema<Type = unknown> {
  /** What the standard has every schema carry. */
  readonly '~standard': {
    /** Gives `issues` for a value that does not fit. */
    readonly validate: (value: unknown) => object
    /** For the compiler alone. A tie does not transform, so it holds the schema's input. */
    readonly types?: { readonly input: Type } | undefined
  }
}

interface Issue {
  message: string
  path?: readonly (PropertyKey | { key: PropertyKey })[]
}

/** Throws `INVALID_VALUE` with the path of the first issue. */
export function validate(schema: StandardSchema, content: unknown): void {
  const result = schema['~standard'].validate(content)
  if (isThenable(result)) {
    result.then(undefined, () => {})
    throw fault('INVALID_ARGUMENT', 'tie: the schema must be synchronous')
  }
  const { issues } = result as { issues?: readonly Issue[] }
  if (!issues) return
  const [{ message, path = [] } = { message: 'invalid' }] = issues
  const keys = Array.from(path, (step) => (isObject(step) ? step.key : step))
  const steps = keys.map((key) =>
    typeof key === 'string' && /^[\w$-]{1,60}$/.test(key) ? `.${key}` : `[${show(key)}]`,
  )
  const where = steps.join('').replace(/^\./, '') || 'the object'
  throw fault('INVALID_VALUE', `tie: the schema refuses ${where}: ${message}`, issues)
}
