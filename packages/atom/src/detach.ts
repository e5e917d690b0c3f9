/** From this length on, V8 makes a substring a slice that points into its parent. */
const SHORTEST_SLICE = 13

/** An equal string that does not keep alive the text it was cut from. */
export function detach(string: string): string {
  return string.length < SHORTEST_SLICE ? string : [string[0], string.slice(1)].join('')
}
