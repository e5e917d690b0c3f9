import type { Commit } from './git.js'
import { dayOf, type History, pathOf } from './history.js'
import type { Options } from './options.js'
import {
  authorsLike,
  busiestWeek,
  changedAfter,
  DAY,
  type FileCount,
  filesOf,
  mostChanged,
} from './queries.js'
import { count, print } from './terminal.js'

/** Prints the answers to the four questions. */
export async function report(history: History, head: Commit, options: Options): Promise<void> {
  const { top, days, author = head.author } = options

  const { total, first } = await mostChanged(history, top)
  heading(`Most changed, of ${count(total, 'file')}`)
  await printCounts(history, first)

  const week = await busiestWeek(history)
  heading('Busiest week')
  print(`  ${count(week.commits, 'commit')} in the 7 days from ${dayOf(week.from)}`)

  const lately = await changedAfter(history, head.time - days * DAY)
  heading(
    `Changed within ${count(days, 'day')} of the last commit: ${count(lately.length, 'file')}`,
  )
  for (const { doc, mtime } of lately.slice(0, top)) {
    print(`  ${dayOf(mtime)}  ${await pathOf(history, doc)}`)
  }

  const own = await filesOf(history, author, top)
  heading(`Changed by ${author}: ${count(own.total, 'file')}`)
  await printCounts(history, own.first)
  if (own.total === 0 && options.author !== undefined) {
    const near = (await authorsLike(history, author)).slice(0, 3)
    if (near.length > 0) print(`  Did you mean ${near.map((name) => `"${name}"`).join(' or ')}?`)
  }
}

async function printCounts(history: History, files: FileCount[]): Promise<void> {
  for (const { doc, commits } of files) {
    print(`  ${String(commits).padStart(6)}  ${await pathOf(history, doc)}`)
  }
}

function heading(text: string): void {
  print()
  print(text)
}
