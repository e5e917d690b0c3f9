import type { Commit } from './git.js'
import { dayOf, type History, pathOf } from './history.js'
import type { Options } from './options.js'
import { busiestWeek, changedAfter, DAY, filesOf, mostChanged } from './queries.js'
import { count, print } from './terminal.js'

/** Prints the answers to the four questions. */
export async function report(history: History, head: Commit, options: Options): Promise<void> {
  const { top, days, author = head.author } = options

  const { total, first } = await mostChanged(history, top)
  heading(`Most changed, of ${count(total, 'file')}`)
  for (const { doc, commits } of first) {
    print(`  ${String(commits).padStart(6)}  ${await pathOf(history, doc)}`)
  }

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

  const docs = await filesOf(history, author)
  heading(`Changed by ${author}: ${count(docs.length, 'file')}`)
  for (const doc of docs.slice(0, top)) print(`  ${await pathOf(history, doc)}`)
}

function heading(text: string): void {
  print()
  print(text)
}
