// tie on IndexedDB and localStorage, in several tabs of a real browser. Functions given to `evaluate`
// run in the tab, where page/tab.ts defines `x` (the package), `start`, `t` and `errors`.

import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { chromium } from 'playwright-core'
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from 'vitest'
import { root } from '../../release/workspace.js'
import { newFolder, projectWith } from '../src/project.js'
import { launchOptions, serve } from './browser-support.js'

const SHARED = { shared: true, defaults: { list: [], count: 0, user: {} } }

let server
let browser
let context
let uncaught

beforeAll(async () => {
  const project = await projectWith(['@x/tie'])
  cpSync(join(root, 'tooling/verify/page/tab.ts'), join(project, 'tab.ts'))
  server = await serve(
    { tab: join(project, 'tab.ts'), todo: join(root, 'examples/todo/src/main.tsx') },
    {
      alias: { '@x/tie': join(project, 'node_modules/@x/tie/dist/index.js') },
      // React's strict mode acts only in a development build.
      define: { 'process.env.NODE_ENV': '"development"' },
    },
  )
  browser = await chromium.launch(await launchOptions())
})

afterAll(async () => {
  await browser?.close()
  server?.close()
})

beforeEach(async () => {
  uncaught = []
  context = await browser.newContext()
})

afterEach(async () => {
  await context.close()
  expect(uncaught).toEqual([])
})

async function newTab(page = 'tab') {
  const tab = await context.newPage()
  tab.on('pageerror', (error) => uncaught.push(error))
  tab.on('console', (message) => message.type() === 'error' && uncaught.push(message.text()))
  await tab.goto(`${server.origin}/${page}`)
  return tab
}

async function start(tab, ...args) {
  await tab.evaluate((args) => start(...args), args)
  return tab
}

const tiedTab = async (...args) => start(await newTab(), ...args)
const twoTabs = (kind) => Promise.all([tiedTab(kind, SHARED), tiedTab(kind, SHARED)])
const contentOf = (tab) => tab.evaluate(() => x.snapshot(t))
const errorsOf = (tab) =>
  tab.evaluate(() => errors.map((error) => `${error.code} ${error.message}`))
const flushOf = (tab) =>
  tab.evaluate(() =>
    x.flush(t).then(
      () => 'saved',
      ({ code }) => code,
    ),
  )
const eventually = (read) => expect.poll(read, { timeout: 60_000 })

/** Sends a command of the DevTools protocol about the test's origin. */
async function devtools(tab, command, parameters) {
  const session = await context.newCDPSession(tab)
  await session.send(command, { origin: server.origin, ...parameters })
  return session
}

/** Pushes numbered items and counts, leaving gaps in which the other writers get their turn. */
async function work({ name, rounds, padding }) {
  for (let i = 0; i < rounds; i++) {
    t.list.push({ name, i, padding: ' '.repeat(padding) })
    if (i % 3 === 0) await x.flush(t)
    await x.transaction(t, () => t.count++)
  }
  await x.flush(t)
}

async function expectNothingLost(writers, rounds, padding) {
  await Promise.all(writers.map((writer, name) => writer.evaluate(work, { name, rounds, padding })))
  const stored = await contentOf(await tiedTab('indexedDB'))
  expect(stored.count).toBe(writers.length * rounds)
  for (const [name, writer] of writers.entries()) {
    const numbers = stored.list.filter((item) => item.name === name).map(({ i }) => i)
    expect(numbers).toEqual([...Array(rounds).keys()])
    await eventually(() => contentOf(writer)).toMatchObject(stored)
    expect(await errorsOf(writer)).toEqual([])
  }
  const turns = stored.list.filter((item, i) => item.name !== stored.list[i - 1]?.name)
  expect(turns.length, 'the writers overlapped').toBeGreaterThan(writers.length)
}

describe('IndexedDB', () => {
  test('two tabs that push and count at once lose nothing', async () => {
    await expectNothingLost(await twoTabs('indexedDB'), 200, 0)
  })

  test('nor do a tab and a worker, while the log is compacted again and again', async () => {
    const tab = await tiedTab('indexedDB', SHARED)
    const started = tab.waitForEvent('worker')
    await tab.evaluate(() => void new Worker('tab.js', { type: 'module' }))
    const worker = await started
    await eventually(() => worker.evaluate(() => typeof start)).toBe('function')
    await expectNothingLost([tab, await start(worker, 'indexedDB', SHARED)], 50, 20_000)
  })

  test('20 MB reopens after a restart, and an edit of it stores only itself', async () => {
    const profile = newFolder()
    async function restart() {
      await context.close()
      context = await chromium.launchPersistentContext(profile, await launchOptions())
      return tiedTab('indexedDB', SHARED)
    }
    const digest = (tab) =>
      tab.evaluate(async () => {
        const bytes = new TextEncoder().encode(JSON.stringify(t.list))
        return [bytes.length, ...new Uint32Array(await crypto.subtle.digest('SHA-256', bytes))]
      })

    const tab = await restart()
    const written = await tab.evaluate(async () => {
      const text = () => Array.from({ length: 28 }, () => crypto.randomUUID()).join()
      t.list = Array.from({ length: 20_000 }, (_, id) => ({ id, text: text() }))
      await x.flush(t)
      const { put } = IDBObjectStore.prototype
      let written = 0
      IDBObjectStore.prototype.put = function (value, key) {
        written += JSON.stringify(value).length
        return put.call(this, value, key)
      }
      t.list[10_000].text = 'edited'
      t.list.push({ id: -1 })
      await x.untie(t)
      return written
    })
    expect(written).toBeGreaterThan(0)
    expect(written).toBeLessThan(500)
    const before = await digest(tab)
    expect(before[0]).toBeGreaterThan(20e6)
    expect(await digest(await restart())).toEqual(before)
  })

  test.each([
    ['shared', SHARED],
    ['not shared', {}],
  ])(
    'a full quota reaches onError, and saving goes on once the edit fits: %s',
    async (_, options) => {
      const tab = await newTab()
      await devtools(tab, 'Storage.overrideQuotaForOrigin', { quotaSize: 1e6 })
      await start(tab, 'indexedDB', options)
      await tab.evaluate(async () => {
        t.before = 1
        await x.flush(t)
        // Random, as the browser compresses what it stores.
        t.big = Array.from({ length: 100_000 }, () => crypto.randomUUID()).join()
        t.after = 2
      })
      await eventually(() => errorsOf(tab)).toContainEqual(expect.stringMatching(/^STORAGE.*Quota/))
      expect(await flushOf(tab)).toBe('STORAGE')
      expect(await contentOf(await tiedTab('indexedDB'))).toEqual({ before: 1 })

      await tab.evaluate(() => delete t.big)
      await eventually(() => flushOf(tab)).toBe('saved')
      expect(await contentOf(await tiedTab('indexedDB'))).toEqual({ before: 1, after: 2 })
    },
  )

  test('a database that the browser closes reaches onError, and the data can be saved again', async () => {
    const tab = await tiedTab('indexedDB', SHARED)
    await tab.evaluate(() => t.list.push('saved') && x.flush(t))
    await devtools(tab, 'Storage.clearDataForOrigin', { storageTypes: 'indexeddb' })
    await eventually(() => errorsOf(tab)).toEqual([expect.stringMatching(/^CLOSED.*browser/)])
    await tab.evaluate(() => t.list.push('unsaved'))
    expect(await flushOf(tab)).toBe('CLOSED')

    await tab.evaluate(async () => {
      x.abandon(t)
      await x.tie(t, new x.IndexedDbSource('app'), { mode: 'save', merge: true, shared: true })
    })
    expect((await contentOf(await tiedTab('indexedDB'))).list).toEqual(['saved', 'unsaved'])
  })
})

describe.each(['indexedDB', 'localStorage'])('tabs on %s', (kind) => {
  test('follow each other, and a part that is held stays live', async () => {
    const [a, b] = await twoTabs(kind)
    await a.evaluate(() => t.list.push({ title: 'milk' }))
    await eventually(() => contentOf(b)).toMatchObject({ list: [{ title: 'milk' }] })
    await b.evaluate(() => {
      globalThis.held = t.list[0]
      globalThis.heard = []
      x.subscribe(t, (_, { remote }) => heard.push(remote))
    })
    await a.evaluate(() => t.list.unshift({ title: 'tea' }))
    await eventually(() => b.evaluate(() => heard)).toEqual([true])
    await b.evaluate(() => {
      held.done = true
    })
    const list = [{ title: 'tea' }, { title: 'milk', done: true }]
    for (const tab of [a, b])
      await eventually(async () => (await contentOf(tab)).list).toEqual(list)
  })
})

describe('localStorage', () => {
  test('clearing it in another tab brings back the defaults', async () => {
    const [a, b] = await twoTabs('localStorage')
    await a.evaluate(() => Object.assign(t, { count: 5, extra: true }) && 0)
    await eventually(() => contentOf(b)).toMatchObject({ count: 5, extra: true })
    await b.evaluate(() => localStorage.clear())
    await eventually(() => contentOf(a)).toEqual(SHARED.defaults)
  })

  test('an unreadable item is reported, and with onError the rest load', async () => {
    const tab = await newTab()
    await tab.evaluate(() => Object.assign(localStorage, { 'app:bad': '{', 'app:good': '1' }) && 0)
    await expect(start(tab, 'localStorage', { onError: undefined })).rejects.toThrow('app:bad')
    await start(tab, 'localStorage')
    expect(await contentOf(tab)).toEqual({ good: 1 })
    expect(await errorsOf(tab)).toEqual([expect.stringMatching(/^CORRUPT.*app:bad/)])
    expect(await tab.evaluate(() => localStorage.getItem('app:bad'))).toBe('{')
  })

  test('a full quota throws at the edit, which is undone', async () => {
    const tab = await tiedTab('localStorage', SHARED)
    await expect(tab.evaluate(() => t.list.push('x'.repeat(20e6)))).rejects.toThrow('quota')
    expect(await contentOf(tab)).toEqual(SHARED.defaults)
  })
})

test("React in strict mode redraws the to-do example for its own and the other tab's edits", async () => {
  const tabs = await Promise.all([newTab('todo'), newTab('todo')])
  const [a, b] = tabs
  async function add(tab, title) {
    await tab.getByLabel('New item').fill(title)
    await tab.getByRole('button', { name: 'Add' }).click()
  }
  async function expectShown(titles, footer) {
    for (const tab of tabs) {
      await eventually(() => tab.locator('label').allInnerTexts()).toEqual(
        titles.map((s) => ` ${s}`),
      )
      await eventually(() => tab.locator('footer').innerText()).toBe(footer)
      expect(await tab.locator('#error').innerText()).toBe('')
    }
  }

  await add(a, 'milk')
  await expectShown(['milk'], '1 left')
  await add(b, 'tea')
  await expectShown(['milk', 'tea'], '2 left')
  await a.getByRole('checkbox', { name: 'tea' }).check()
  await expectShown(['milk', 'tea'], '1 left')
  await b.getByRole('button', { name: 'Remove milk' }).click()
  await expectShown(['tea'], '0 left')
  await a.reload()
  await expectShown(['tea'], '0 left')
})
