import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { parseArgs } from 'node:util'

export const USAGE = `Usage: pnpm demo [path] [options]

Indexes the git repository at path (by default this checkout) and reports on its history.

  --author NAME  whose files to list (default: the author of the last commit)
  --days N       how far back from the last commit "lately" goes (default: 30)
  --top N        how many files each list shows (default: 10)
  --db FILE      the SQLite file (default: x-history.db in the repository's git folder)
  --db URL       or a PostgreSQL database, as postgres://user@host/name
  --table NAME   the table, one for each repository (default: git_history)
  -h, --help     show this text`

export type Options = ReturnType<typeof readOptions>

export function readOptions() {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      author: { type: 'string' },
      days: { type: 'string', default: '30' },
      top: { type: 'string', default: '10' },
      db: { type: 'string' },
      table: { type: 'string', default: 'git_history' },
      help: { type: 'boolean', short: 'h' },
    },
  })
  if (positionals.length > 1) throw new Error(`give one path, not ${positionals.length}`)
  // pnpm runs a script in the folder of its package.json. This is where the user typed the command.
  const typedIn = process.env.INIT_CWD ?? '.'
  const [path = fileURLToPath(new URL('../../..', import.meta.url))] = positionals
  return {
    ...values,
    path: resolve(typedIn, path),
    db: values.db ? fileOrUrl(typedIn, values.db) : undefined,
    days: wholeNumber('--days', values.days),
    top: wholeNumber('--top', values.top),
  }
}

function fileOrUrl(folder: string, text: string): string | URL {
  if (!text.includes('://')) return resolve(folder, text)
  if (/^postgres(ql)?:/.test(text) && URL.canParse(text)) return new URL(text)
  // The text is not repeated, as it may hold a password.
  throw new Error('--db takes a file or a valid postgres:// URL')
}

function wholeNumber(option: string, text: string): number {
  if (/^[1-9]\d{0,6}$/.test(text)) return Number(text)
  throw new Error(`${option} takes a whole number from 1 to 9999999, not "${text}"`)
}
