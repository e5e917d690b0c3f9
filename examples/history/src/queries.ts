// The questions that the report answers.

import { escapeGlob } from '@x/parray-core'
import { PriorityQueue } from '@x/prioqueue'
import { Queue } from '@x/queue'
import { distance } from 'fastest-levenshtein'
import { DAYS, type History } from './history.js'

export const DAY = 24 * 60 * 60 * 1000

export interface FileCount {
  doc: string
  commits: number
}

/** A priority queue finds the top few without sorting the rest. Ties stay in order of name. */
async function rank(
  rows: AsyncIterable<{ doc: string; value: string[] }>,
  top: number,
  count: (items: string[]) => number,
) {
  const files = new PriorityQueue<FileCount>()
  for await (const { doc, value } of rows) {
    const commits = count(value)
    files.put({ doc, commits }, commits)
  }
  return { total: files.size, first: files.size ? files.get(Math.min(top, files.size)) : [] }
}

export const mostChanged = (history: History, top: number) =>
  rank(history.scan({ key: 'commits' }), top, (commits) => commits.length)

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
export function filesOf(history: History, author: string, top: number) {
  const rows = history.scan({ key: 'authors', value: escapeGlob(author) })
  return rank(rows, top, (authors) => authors.filter((name) => name === author).length)
}

/** The authors whose names are nearest: but for case and accents, in part, or with a slip or two. */
export async function authorsLike(history: History, asked: string) {
  const names = new Set<string>()
  for await (const { value } of history.scan({ key: 'authors' })) {
    for (const name of value) names.add(name)
  }
  const fold = (text: string) => text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase()
  const wanted = fold(asked)
  const slips = (name: string) =>
    name.includes(wanted)
      ? 0
      : Math.min(...[name, ...name.split(' ')].map((part) => distance(part, wanted)))
  const near = Array.from(names, (name) => ({ name, slips: slips(fold(name)) }))
    .filter(({ slips }) => slips <= Math.ceil(wanted.length / 4))
    .sort((a, b) => a.slips - b.slips)
  return near.filter(({ slips }) => slips === near[0].slips).map(({ name }) => name)
}
