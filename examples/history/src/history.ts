// The index: one array of documents, whose values are lists and whose keys have times.
//
//   document       key          list                           time
//   src/main.ts    commits      the commits that changed it    its latest commit
//                  authors      the author of each of those    its latest commit
//   /days          2024-05-17   the commits of that day        the latest of them
//   /state         indexed      [last commit, outlook]         that commit's
//
// No path in git starts with a slash, so the last two cannot clash with a file.

import { parray, type Store } from '@x/parray-core'
import { list } from '@x/parray-list'
import { mtime } from '@x/parray-mtime'
import { multi } from '@x/parray-multi'
import { digest } from './git.js'

/** An index of another version is rebuilt. */
export const VERSION = 2
export const DAYS = '/days'
export const STATE = '/state'

export const openHistory = (store: Store<'async'>) => multi(mtime(list(parray<string>(store))))
export type History = ReturnType<typeof openHistory>

/** A document's name has at most 512 bytes. A longer path goes by its digest, with a key `path`. */
export const documentOf = (path: string) =>
  Buffer.byteLength(path) <= 512 ? path : `/long/${digest(path)}`

export const pathOf = async (history: History, doc: string) =>
  doc.startsWith('/long/') ? history.open(doc).at('path', 0) : doc

/** The date in UTC. As keys come back in order, so do these days. */
export const dayOf = (time: number) => new Date(time).toISOString().slice(0, 10)
