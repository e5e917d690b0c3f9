import type { FileOptions } from './access.js'
import { DiskSource, type Path } from './source.js'

/**
 * A JSON Lines journal: each edit appends a line of its own size, and the file is compacted as it
 * grows. A write that has returned survives a crash of the process; after `flush` or `untie`, power
 * loss too. The file is made with its folder. A second tie of it is `BUSY` unless both are `shared`.
 */
export class FileSource extends DiskSource {
  /** See `DataSource`. */
  readonly appendOnly = false

  constructor(path: Path, options: FileOptions = {}) {
    super(path, options, 'journal')
  }
}

/**
 * The same journal, never rewritten, so it keeps every edit. Deleting a top-level key throws
 * `INVALID_ARGUMENT`.
 */
export class GrowFileSource extends DiskSource {
  /** See `DataSource`. */
  readonly appendOnly = true

  constructor(path: Path, options: FileOptions = {}) {
    super(path, options, 'append-only journal')
  }
}

/**
 * An ordinary JSON file of up to 64 MiB, which may have comments and trailing commas. Each save
 * replaces it atomically, and changes only the text of what was edited. It is made, with its folder,
 * at the first save. A damaged file is `CORRUPT`, and is never overwritten.
 */
export class JsonFileSource extends DiskSource {
  constructor(path: Path, options: FileOptions = {}) {
    super(path, options, 'json')
  }
}
