import type { Patch } from '../../../patch/patch.js'
import type { Changes } from '../../../source.js'
import { topKeyOf } from './format.js'

/** What is known of a key's value from when it was last written whole. */
interface Written {
  bytes: number
  /** Its JSON, if we wrote it and no line has changed it since. */
  text: string | undefined
}

/**
 * About how many bytes a journal would take if it were compacted now. Patches count as waste, so a
 * file that grows by them is compacted each time that it doubles, which keeps it quick to open.
 * It also keeps the texts that were just written, which spares a compaction encoding them again.
 */
export class LiveSize {
  total = 0
  readonly #values = new Map<string, Written>()

  get isEmpty(): boolean {
    return this.#values.size === 0
  }

  /** Takes account of a line of whole values. */
  count(values: Changes, bytes: number): void {
    for (const [key, value] of values) this.set(key, value === undefined ? 0 : bytes / values.size)
  }

  set(key: string, bytes: number, text?: string): void {
    const written = this.#values.get(key)
    this.total += bytes - (written?.bytes ?? 0)
    if (bytes === 0) this.#values.delete(key)
    else if (!written) this.#values.set(key, { bytes, text })
    else {
      written.bytes = bytes
      written.text = text
    }
  }

  textOf(key: string): string | undefined {
    return this.#values.get(key)?.text
  }

  /** Takes account of a line that is a patch. */
  patched(patch: Patch): void {
    for (const { path } of patch) {
      const written = this.#values.get(topKeyOf(path))
      if (written) written.text = undefined
    }
  }
}
