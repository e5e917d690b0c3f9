import { join } from 'node:path'
import { expect, timed } from '../src/measure.js'
import { databaseOf } from '../workloads/posts.js'

const size = 10_000

// `wrap(content)` gives the object that a program reads.
async function ours({ folder }) {
  const { tie } = await import('@x/tie')
  const { FileSource } = await import('@x/tie/file')
  const source = new FileSource(join(folder, 'db.jsonl'))
  return { wrap: (content) => tie(content, source, { mode: 'save' }) }
}

function workload(title, query) {
  function measure({ wrap }) {
    const expected = query(databaseOf(size))
    const db = wrap(databaseOf(size))
    const verify = (result) => expect(result, expected, 'result')
    return timed({ operations: size, run: () => query(db), verify })
  }
  return { title, measure }
}

const workloads = {
  filter: workload(
    'of 10,000 posts, per post',
    (db) => db.posts.filter((post) => post.published && post.views > 50).length,
  ),
  loop: workload('`for…of` over them, per post', (db) => {
    let views = 0
    for (const post of db.posts) views += post.views
    return views
  }),
  path: workload('read `db.posts[i].tags[0]`', (db) => {
    let length = 0
    for (let i = 0; i < size; i++) length += db.posts[i].tags[0].length
    return length
  }),
  find: workload('`find` the last', (db) => db.posts.find((post) => post.id === size - 1).id),
  map: workload('`map` to their titles', (db) => db.posts.map((post) => post.title).length),
  some: workload('`some`, which none passes', (db) => db.posts.some((post) => post.views < 0)),
  reduce: workload('`reduce` to a sum', (db) =>
    db.posts.reduce((sum, post) => sum + post.views, 0),
  ),
  spread: workload('spread the list', (db) => [...db.posts].length),
  copy: workload('spread each post', (db) => db.posts.map((post) => ({ ...post })).length),
  values: workload('`Object.values` of each', (db) => db.posts.map(Object.values).length),
  stringify: workload('`JSON.stringify` them', (db) => JSON.stringify(db.posts).length),
}

export default {
  packages: ['@x/tie'],
  rounds: 3,
  contenders: {
    ours: { load: ours },
    valtio: { load: async () => ({ wrap: (await import('valtio/vanilla')).proxy }) },
  },
  workloads,
  targets: [{ workloads: Object.keys(workloads), floor: 1 }],
}
