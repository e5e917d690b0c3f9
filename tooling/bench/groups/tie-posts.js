import { deepStrictEqual } from 'node:assert'
import { join } from 'node:path'
import { timed } from '../src/measure.js'
import { seeded, times } from '../src/random.js'
import { databaseOf, postOf } from '../workloads/posts.js'

// `open(content)` gives `data`, `save()`, after which an edit has reached the file, and
// `reopen()`, which gives what the file holds.
async function ours({ folder }) {
  const { batch, snapshot, tie, untie } = await import('@x/tie')
  const { FileSource } = await import('@x/tie/file')
  const path = join(folder, 'db.jsonl')
  function open(content) {
    const data = tie(content, new FileSource(path), { mode: 'save' })
    function reopen() {
      untie(data)
      return snapshot(tie({}, new FileSource(path)))
    }
    return { data, save() {}, reopen }
  }
  return { open, batch, journal: true }
}

async function lowdb({ folder }) {
  const { LowSync } = await import('lowdb')
  const { JSONFileSync } = await import('lowdb/node')
  const file = new JSONFileSync(join(folder, 'db.json'))
  function open(content) {
    const db = new LowSync(file, content)
    db.write()
    return { data: db.data, save: () => db.write(), reopen: () => file.read() }
  }
  return { open, batch: (_, body) => body() }
}

/** `edit(posts, n, index)` is the statement that is timed. Between runs, the list gets its size back. */
function workload(title, size, edit, { shrinks = false, limit } = {}) {
  async function measure({ open, journal }) {
    const expected = databaseOf(size)
    const { data, save, reopen } = open(databaseOf(size))
    // A journal must run long enough to pay for its compactions. A rewrite costs the same each time.
    const operations = journal ? size * (shrinks ? 0.1 : 2) : 1
    const random = seeded(18)
    let next = size
    const nanoseconds = await timed({
      operations,
      before: () => times(operations, () => [next++, Math.floor(random() * 0.9 * size)]),
      run(edits) {
        for (const [n, index] of edits) {
          edit(data.posts, n, index)
          save()
        }
      },
      verify(_, edits) {
        for (const [n, index] of edits) edit(expected.posts, n, index)
        for (const { posts } of [data, expected]) {
          if (posts.length > size) posts.splice(size / 2, posts.length - size)
          else if (posts.length < size) posts.push(...times(size - posts.length, postOf))
        }
        if (!journal) save()
      },
    })
    deepStrictEqual(reopen(), expected)
    return nanoseconds
  }
  return { title, measure, limit }
}

/** `edit(data, n, batch)` goes through all of 10,000 posts. Each run makes two, of which `n` is odd in one. */
function rewrite(title, edit) {
  async function measure({ open, batch }) {
    const expected = databaseOf(10_000)
    const { data, save, reopen } = open(databaseOf(10_000))
    let next = 0
    const nanoseconds = await timed({
      operations: 2,
      before: () => [next++, next++],
      run(edits) {
        for (const n of edits) {
          edit(data, n, batch)
          save()
        }
      },
      verify(_, edits) {
        for (const n of edits) edit(expected, n, (_, body) => body())
      },
    })
    deepStrictEqual(reopen(), expected)
    return nanoseconds
  }
  return { title, measure }
}

const push = (posts, n) => posts.push(postOf(n))
const field = (posts, n, index) => {
  posts[index].views = n
}

export default {
  packages: ['@x/tie'],
  rounds: 3,
  contenders: { ours: { load: ours }, lowdb: { load: lowdb } },
  workloads: {
    push: workload('push a post onto 10,000', 10_000, push),
    field: workload('set a field of one', 10_000, field),
    shift: workload('shift the first', 10_000, (posts) => posts.shift(), { shrinks: true }),
    splice: workload('splice one out', 10_000, (posts, _, index) => posts.splice(index, 1), {
      shrinks: true,
    }),
    'push-100k': workload('push onto 100,000', 100_000, push, { limit: { row: 'push', times: 2 } }),
    'field-100k': workload('set a field of one of 100,000', 100_000, field, {
      limit: { row: 'field', times: 2 },
    }),
    find: rewrite('`find` the middle post and edit it', (db) => {
      db.posts.find((post) => post.id === 5000).views++
    }),
    filter: rewrite('assign `posts.filter(…)`, which drops one', (db, n) => {
      db.posts = db.posts.filter((post) => post.id !== 5000 + n)
    }),
    'map-one': rewrite('assign `posts.map(…)`, which copies one', (db, n) => {
      db.posts = db.posts.map((post) => (post.id === n ? { ...post, views: -1 } : post))
    }),
    'map-all': rewrite('assign `posts.map(…)`, which copies and edits all', (db, n) => {
      db.posts = db.posts.map((post) => ({ ...post, views: n }))
    }),
    sort: rewrite('sort them', (db, n) => {
      db.posts.sort(n % 2 ? (a, b) => a.id - b.id : (a, b) => a.views - b.views)
    }),
    each: rewrite('edit each, in a `batch`', (db, _, batch) => {
      batch(db, () => {
        for (const post of db.posts) post.views++
      })
    }),
  },
  targets: [{ workloads: ['push', 'field'], floor: 300 }],
}
