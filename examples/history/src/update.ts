// Brings the index up to date: reads the new commits, then saves them in one transaction.

import { MemoryAtom } from '@x/atom'
import type { Commit, Repository } from './git.js'
import { DAYS, dayOf, documentOf, type History, STATE, VERSION } from './history.js'
import { progress } from './terminal.js'

/** How many rows are written in one call. */
const BATCH = 1000

/** The new commits of one file or day, and the author of each, as ids of interned strings. */
class Activity {
  readonly commits: number[] = []
  readonly authors: number[] = []
  time = 0
}

/** Gives the number of commits read, and whether an outdated index was thrown away. */
export async function update(
  history: History,
  repository: Repository,
  head: Commit,
): Promise<{ read: number; rebuilt: boolean }> {
  const before = await history.open(STATE).tryGetv('indexed')
  const outlook = `${VERSION}:${repository.outlook()}`
  // After a rebase, or on another branch, the index holds commits that are not in this history.
  const resume = before?.[1] === outlook && repository.leadsTo(before[0], head.hash)
  if (resume && before[0] === head.hash) return { read: 0, rebuilt: false }

  const log = repository.log(resume ? `${before[0]}..${head.hash}` : head.hash)
  const { strings, files, days, read } = await gather(log)

  // The commits and the mark of how far we got are saved together, so a killed run saves neither.
  const saved = await history.transaction(async (tx) => {
    const state = tx.open(STATE)
    if (String(await state.tryGetv('indexed')) !== String(before)) return false
    if (!before && (await tx.size())) throw new Error('the table holds other data')
    if (!resume) await tx.clear()

    const rows: { doc: string; key: string; value: string[]; mtime: number }[] = []
    /** Lists are sorted, so that they come out the same in whatever order commits arrive. */
    const add = async (doc: string, key: string, ids: number[], time: number) => {
      const old = resume ? await rowAt(tx, doc, key) : undefined
      const value = strings
        .strs(ids)
        .concat(old?.value ?? [])
        .sort()
      rows.push({ doc, key, value, mtime: Math.max(time, old?.mtime ?? 0) })
      if (rows.length >= BATCH) await tx.setRows(rows.splice(0))
    }

    let done = 0
    for (const [id, { authors, commits, time }] of files) {
      const path = strings.str(id)
      const doc = documentOf(path)
      if (doc !== path) rows.push({ doc, key: 'path', value: [path], mtime: 0 })
      await add(doc, 'authors', authors, time)
      await add(doc, 'commits', commits, time)
      progress('Saving files', ++done, files.size)
    }
    for (const [id, { commits, time }] of days) await add(DAYS, strings.str(id), commits, time)
    await tx.setRows(rows)
    await state.setv('indexed', [head.hash, outlook], head.time)
    return true
  })
  // If another run got in first, go on from where that one ended.
  if (!saved) return update(history, repository, head)
  return { read, rebuilt: before !== undefined && !resume }
}

/** A key's list and time, in one query. Our keys hold no character that is special in a pattern. */
async function rowAt(history: History, doc: string, key: string) {
  for await (const row of history.open(doc).scan({ key })) return row
}

/** Groups commits by file and by day. However often a string comes up, the atom holds it once. */
async function gather(log: AsyncIterable<Commit>) {
  const strings = new MemoryAtom()
  const files = new Map<number, Activity>()
  const days = new Map<number, Activity>()
  let read = 0
  for await (const { hash, time, author, paths } of log) {
    const [commitId, authorId] = strings.ids([hash.slice(0, 12), author])
    const note = (group: Map<number, Activity>, name: string) => {
      const id = strings.id(name)
      const activity = group.get(id) ?? new Activity()
      group.set(id, activity)
      activity.commits.push(commitId)
      activity.authors.push(authorId)
      activity.time = Math.max(activity.time, time)
    }
    note(days, dayOf(time))
    for (const path of paths) note(files, path)
    progress('Reading commits', ++read)
  }
  return { strings, files, days, read }
}
