// SQLite says only that it is unable to open, or to write. This looks at the files for the reason.
// Nothing here may open one: closing it again would drop every lock that this process has on it.

import { accessSync, chmodSync, constants, statSync } from 'node:fs'
import { basename, dirname } from 'node:path'

/**
 * Whether the file system itself refuses this use of a path, with one of these codes. A runtime's own
 * permissions may forbid the question, as Deno's do without `--allow-sys`: that says nothing of the file.
 */
function fails(use: () => unknown, ...codes: string[]): boolean {
  try {
    use()
    return false
  } catch (error) {
    return codes.includes((error as NodeJS.ErrnoException).code ?? '')
  }
}

const isMissing = (path: string) => fails(() => statSync(path), 'ENOENT', 'ENOTDIR')
const isDenied = (path: string, mode: number) =>
  fails(() => accessSync(path, mode), 'EACCES', 'EPERM', 'EROFS')
const isReadOnly = (path: string) => isDenied(path, constants.W_OK)

function isFolder(path: string): boolean | undefined {
  try {
    return statSync(path).isDirectory()
  } catch {
    return undefined
  }
}

const companionsOf = (path: string) => [`${path}-wal`, `${path}-shm`]

/** Why a database cannot be opened, if the files show it. */
export function whyUnreachable(path: string, readOnly: boolean): string | undefined {
  const folder = dirname(path)
  if (isMissing(folder) || isFolder(folder) === false) return 'no such folder'
  if (isDenied(folder, constants.X_OK)) return 'no permission to enter the folder'
  if (isMissing(path)) return readOnly ? 'no such file' : whyUnwritable(path)
  if (isFolder(path)) return 'it is a folder'
  if (isDenied(path, constants.R_OK)) return 'no permission to read the file'
  if (!isReadOnly(folder)) return undefined
  return (
    'the folder is read-only, and even a reader of a WAL database has to make files there; ' +
    'a copy made by VACUUM INTO can be read anywhere'
  )
}

/** Why a database cannot be written, if the files show it. */
export function whyUnwritable(path: string): string | undefined {
  const file = [path, ...companionsOf(path)].find(isReadOnly)
  if (file) return `no permission to write ${JSON.stringify(basename(file))}`
  return isReadOnly(dirname(path)) ? 'the folder is read-only' : undefined
}

/**
 * Reading a read-only database leaves companions with its permissions. Once the database may be
 * written again, they alone would forbid it.
 */
export function unlockCompanions(path: string): void {
  try {
    for (const file of companionsOf(path).filter(isReadOnly)) {
      if (!isReadOnly(path)) chmodSync(file, statSync(path).mode)
    }
  } catch {
    // They are another user's. Reading still works, and a write will name them.
  }
}
