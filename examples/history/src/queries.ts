// The four questions that the report answers.

import { escapeGlob } from '@x/parray-core'
import { PriorityQueue } from '@x/prioqueue'
import { Queue } from '@x/queue'
import { DAYS, type History } from './history.js'

export const DAY = 24 * 60 * 60 * 1000

/** A priority queue finds the top few without sorting the rest. Ties stay in order of name. */
export async function mostChanged(history: History, top: number) {
  const files = new PriorityQueue<{ doc: string; commits: number }>()
  for await (const { doc, value } of history.scan({ key: 'commits' })) {
    files.put({ doc, commits: value.length }, value.length)
  }
  return { total: files.size, first: files.size ? files.get(Math.min(top, files.size)) : [] }
}

/** A queue as a sliding window: a day enters at the tail, and leaves at the head a week later. */
export async function busiestWeek(history: History) {
  const window = new Queue<{ day: number; commits: number }>()
  let commits = 0
  let best = { from: 0, commits: 0 }
  for await (const { key, value } of history.open(DAYS).scan()) {
    const day = Date.parse(key)
    window.append({ day, commits: value.length })
    commits += value.length
    while (window.head().day <= day - 7 * DAY) commits -= window.popHead().commits
    if (commits > best.commits) best = { from: window.head().day, commits }
  }
  return best
}

/** A time query. Its rows come oldest first, so the newest end up at the front. */
export async function changedAfter(history: History, after: number) {
  const files = new Queue<{ doc: string; mtime: number }>()
  for await (const { doc, mtime } of history.scan({ key: 'authors', after })) {
    files.prepend({ doc, mtime })
  }
  return files.all()
}

/** A search of list items, on an index. Unescaped, a name such as `builder[bot]` is a pattern. */
export async function filesOf(history: History, author: string) {
  const docs: string[] = []
  for await (const { doc } of history.scan({ key: 'authors', value: escapeGlob(author) })) {
    docs.push(doc)
  }
  return docs
}
