import type { Changes } from '../../../source.js'

/**
 * About how many bytes a journal would take if it were compacted now. Patches count as waste, so a
 * file that grows by them is compacted each time that it doubles, which keeps it quick to open.
 */
export class LiveSize {
  total = 0
  /** The bytes that each key took when it was last written whole. */
  readonly #sizes = new Map<string, number>()

  get isEmpty(): boolean {
    return this.#sizes.size === 0
  }

  /** Takes account of a line of whole values. */
  count(values: Changes, bytes: number): void {
    for (const [key, value] of values) this.set(key, value === undefined ? 0 : bytes / values.size)
  }

  set(key: string, bytes: number): void {
    this.total += bytes - (this.#sizes.get(key) ?? 0)
    if (bytes === 0) this.#sizes.delete(key)
    else this.#sizes.set(key, bytes)
  }
}
