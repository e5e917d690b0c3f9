import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { expect, liveBytes, timed } from '../src/measure.js'
import { times } from '../src/random.js'

const postOf = (id) => ({
  id,
  title: `Post number ${id}`,
  author: `user-${id % 1000}`,
  published: id % 3 === 0,
  tags: ['news', 'draft'],
})

// `save(name, posts)` writes a file, and `open(name, shared)` gives its `data`. After `data` is edited,
// `write()` has it in the file.
const contenders = {
  ours: {
    async load({ folder }) {
      const { tie, untie } = await import('@x/tie')
      const { FileSource } = await import('@x/tie/file')
      const source = (name) => new FileSource(join(folder, `${name}.jsonl`))
      return {
        journal: true,
        save: (name, posts) => untie(tie({ posts }, source(name), { mode: 'save' })),
        open(name, shared = false) {
          const data = tie({}, source(name), { shared })
          return { data, write() {}, close: () => untie(data) }
        },
      }
    },
  },
  lowdb: {
    async load({ folder }) {
      const { LowSync } = await import('lowdb')
      const { JSONFileSync } = await import('lowdb/node')
      const file = (name) => new JSONFileSync(join(folder, `${name}.json`))
      return {
        save: (name, posts) => file(name).write({ posts }),
        open(name) {
          const db = new LowSync(file(name), {})
          db.read()
          return { data: db.data, write: () => db.write(), close() {} }
        },
      }
    },
  },
  'JSON.parse': {
    async load({ folder }) {
      const path = (name) => join(folder, `${name}.json`)
      return {
        save: (name, posts) => writeFileSync(path(name), JSON.stringify({ posts })),
        open: (name) => ({ data: JSON.parse(readFileSync(path(name), 'utf8')), close() {} }),
      }
    },
  },
}

/** Each run starts from 10,000 posts. A journal's is long enough to pay for a compaction. */
async function pushShared({ save, open, journal }) {
  const operations = journal ? 10_000 : 1
  let files = 0
  return timed({
    operations,
    before() {
      const name = `shared-${files++}`
      save(name, times(10_000, postOf))
      return { name, file: open(name, true), posts: times(operations, (i) => postOf(10_000 + i)) }
    },
    run({ file, posts }) {
      for (const post of posts) {
        file.data.posts.push(post)
        file.write()
      }
    },
    verify(_, { name, file }) {
      file.close()
      const reopened = open(name)
      expect(reopened.data.posts.length, 10_000 + operations, 'length')
      reopened.close()
    },
  })
}

/** With `pushed`, so many of the posts came one by one after the last compaction. */
function openPosts(pushed) {
  return ({ save, open, journal }) => {
    const name = `open-${pushed}`
    const saved = journal ? 100_000 - pushed : 100_000
    save(name, times(saved, postOf))
    const writer = open(name)
    for (let id = saved; id < 100_000; id++) writer.data.posts.push(postOf(id))
    writer.close()
    return timed({
      operations: 1,
      run: () => open(name),
      verify(file) {
        expect(file.data.posts[99_999].id, 99_999, 'post')
        file.close()
      },
    })
  }
}

async function memoryAfterFilter({ save, open }) {
  // In a frame of its own, so that the posts are garbage before the count starts.
  await Promise.resolve().then(() => save('memory', times(100_000, postOf)))
  await setTimeout(10)
  const before = liveBytes()
  const file = open('memory')
  expect(file.data.posts.filter((post) => post.published).length, 33_334, 'count')
  const bytes = liveBytes() - before
  expect(file.data.posts.length, 100_000, 'length')
  file.close()
  return bytes / 100_000
}

const parsing = ['ours', 'JSON.parse']

export default {
  packages: ['@x/tie'],
  rounds: 3,
  contenders,
  workloads: {
    shared: {
      title: 'push to 10,000 posts, shared',
      contenders: ['ours', 'lowdb'],
      measure: pushShared,
    },
    open: { title: 'open 100,000 posts', contenders: parsing, measure: openPosts(0) },
    grown: {
      title: 'open them when 35,000 are patch lines',
      contenders: parsing,
      measure: openPosts(35_000),
    },
    memory: {
      title: 'memory a post, after a filter',
      contenders: parsing,
      unit: 'B',
      measure: memoryAfterFilter,
    },
  },
  targets: [
    { workloads: ['shared'], floor: 50 },
    { workloads: ['open', 'grown'], floor: 0.334 },
    { workloads: ['memory'], floor: 0.2 },
  ],
}
