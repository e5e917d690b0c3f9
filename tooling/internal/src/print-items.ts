/** The options of Node's `util.inspect` that matter here. */
export interface PrintOptions {
  maxArrayLength?: number | null
}

/** Node's `util.inspect`, which it hands to a custom inspector. */
export type Print = (value: unknown, options: object) => string

const printing = new Set<unknown>()

/** What `console.log` shows for a collection: `Name(2) [ 1, 2 ]`. Reads only the items shown. */
export function printItems(
  name: string,
  items: Iterable<unknown> & { size: number },
  depth: number | null,
  options: PrintOptions,
  print: Print,
): string {
  if (printing.has(items)) return '[Circular]'
  if (depth !== null && depth < 0) return `[${name}]`
  const shown = []
  for (const item of items) if (shown.push(item) > (options.maxArrayLength ?? Infinity)) break
  // Node counts the "more items" from the length.
  shown.length = items.size
  printing.add(items)
  try {
    return `${name}(${items.size}) ${print(shown, { ...options, depth })}`
  } finally {
    printing.delete(items)
  }
}
