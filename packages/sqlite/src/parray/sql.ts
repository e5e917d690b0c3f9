import type { Parameter } from '../connection/driver.js'

/** A piece of SQL with the values for its placeholders. */
export interface Sql {
  readonly text: string
  readonly parameters: readonly Parameter[]
}

/** Text that is ours, or a quoted name. */
export const raw = (text: string): Sql => ({ text, parameters: [] })

/** Builds a statement. A string or number in it becomes a parameter, and never part of the text. */
export function sql(parts: TemplateStringsArray, ...values: (Sql | Parameter)[]): Sql {
  let text = parts[0]
  const parameters: Parameter[] = []
  values.forEach((value, i) => {
    const piece = typeof value === 'object' && value ? value : { text: '?', parameters: [value] }
    text += piece.text + parts[i + 1]
    parameters.push(...piece.parameters)
  })
  return { text, parameters }
}

export function join(pieces: readonly Sql[], separator: string): Sql {
  return {
    text: pieces.map((piece) => piece.text).join(separator),
    parameters: pieces.flatMap((piece) => piece.parameters),
  }
}

export const allOf = (conditions: readonly Sql[]): Sql =>
  conditions.length > 0 ? join(conditions, ' AND ') : raw('true')

export const anyOf = (conditions: readonly Sql[]): Sql => sql`(${join(conditions, ' OR ')})`
