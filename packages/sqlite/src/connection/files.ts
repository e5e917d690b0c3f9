// SQLite says only that it is unable to open, or to write. This looks at the files for the reason.
// Nothing here may open one: closing it again would drop every lock that this process has on it.

import { accessSync, chmodSync, constants, existsSync, statSync } from 'node:fs'
import { basename, dirname } from 'node:path'

function may(path: string, mode: number): boolean {
  try {
    accessSync(path, mode)
    return true
  } catch {
    return false
  }
}

const isReadOnly = (path: string) => existsSync(path) && !may(path, constants.W_OK)
const companionsOf = (path: string) => [`${path}-wal`, `${path}-shm`]

/** Why a database cannot be opened, if the files show it. */
export function whyUnreachable(path: string, readOnly: boolean): string | undefined {
  const folder = dirname(path)
  if (!existsSync(folder) || !statSync(folder).isDirectory()) return 'no such folder'
  if (!may(folder, constants.X_OK)) return 'no permission to enter the folder'
  if (!existsSync(path)) return readOnly ? 'no such file' : whyUnwritable(path)
  if (statSync(path).isDirectory()) return 'it is a folder'
  if (!may(path, constants.R_OK)) return 'no permission to read the file'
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
      if (may(path, constants.W_OK)) chmodSync(file, statSync(path).mode)
    }
  } catch {
    // They are another user's. Reading still works, and a write will name them.
  }
}
