// Where the programs are.

import { existsSync, readdirSync } from 'node:fs'
import { delimiter, join } from 'node:path'

const DEBIAN = '/usr/lib/postgresql'
const PROGRAMS = ['initdb', 'pg_ctl', 'pg_dump', 'psql']

/** The folder of PostgreSQL's programs: `TEST_POSTGRES_BIN`, Debian's newest, or one on the path. */
export function postgresPrograms() {
  const versions = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort((a, b) => b - a) : []
  const debian = versions.map((version) => join(DEBIAN, version, 'bin'))
  const folder = process.env.TEST_POSTGRES_BIN || folderOf(PROGRAMS, debian)
  if (folder) return folder
  throw new Error(
    `Install PostgreSQL 15 or later, or set TEST_POSTGRES_BIN to the folder of ${PROGRAMS.join(', ')}.`,
  )
}

/** The path of `pgbouncer`, if it is installed. */
export function installedPgBouncer() {
  const folder = folderOf(['pgbouncer'], ['/usr/sbin'])
  return folder && join(folder, 'pgbouncer')
}

function folderOf(programs, likely) {
  const folders = [...likely, ...(process.env.PATH ?? '').split(delimiter)]
  return folders.find((folder) => programs.every((name) => existsSync(join(folder, name))))
}
