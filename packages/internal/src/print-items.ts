/** The options of Node's `util.inspect` that matter here. */
export interface PrintOptions {
  maxArrayLength?: number | null
}

/** Node's `util.inspect`, which it hands to a custom inspector. */
export type Print = (value: unknown, options: object) => string

const printing = new Set<unknown>()

/**
 * What `console.log` shows for a collection: `Name(2) [ 1, 2 ]`. It reads only the items shown, from
 * `first` if the collection's iterator would cost more.
 */
export function printItems(
  name: string,
  items: Iterable<unknown> & { size: number },
  depth: number | null,
  options: PrintOptions,
  print: Print,
  first: (count: number) => Iterable<unknown> = () => items,
): string {
  if (printing.has(items)) return '[Circular]'
  if (depth !== null && depth < 0) return `[${name}]`
  const shown = []
  const count = Math.min(items.size, options.maxArrayLength ?? Infinity)
  for (const item of first(count)) if (shown.push(item) > count) break
  // Node counts the "more items" from the length.
  shown.length = items.size
  printing.add(items)
  try {
    return `${name}(${items.size}) ${print(shown, { ...options, depth })}`
  } finally {
    printing.delete(items)
  }
}
