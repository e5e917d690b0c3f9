// tie on IndexedDB, in a Chromium that is killed. Each kill costs a start of the browser, so they are few.

import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { chromium } from 'playwright-core'
import { expect, onTestFinished, test } from 'vitest'
import { root } from '../../release/workspace.js'
import { newFolder, projectWith } from '../src/project.js'
import { launchOptions, serve } from './browser-support.js'

const DELAYS = [0, 7, 20, 45, 110]

/** Runs in the tab. It logs the number of each batch that is saved. */
async function churn() {
  for (;;) {
    x.batch(t, () => {
      t.n++
      t.list.push(t.n)
      t.filler = `${t.n}`.padEnd(100_000)
    })
    await x.flush(t)
    console.log(t.n)
  }
}

test(`${DELAYS.length} SIGKILLs of the browser lose nothing flushed, and split no batch`, async () => {
  const project = await projectWith(['@x/tie'])
  cpSync(join(root, 'tooling/verify/page/tab.ts'), join(project, 'tab.ts'))
  const server = await serve({ tab: join(project, 'tab.ts') })
  onTestFinished(server.close)
  const profile = newFolder()
  let saved = 0

  async function openAndCheck() {
    const context = await chromium.launchPersistentContext(profile, await launchOptions())
    onTestFinished(() => context.close())
    const tab = await context.newPage()
    await tab.goto(`${server.origin}/tab`)
    await tab.evaluate(() => start('indexedDB', { defaults: { n: 0, list: [], filler: '' } }))
    const { n, list, filler } = await tab.evaluate(() => x.snapshot(t))
    // The last lines of the log may have died with the browser.
    expect(n).toBeGreaterThanOrEqual(saved)
    expect(list).toEqual(Array.from({ length: n }, (_, i) => i + 1))
    expect(filler).toBe(n ? `${n}`.padEnd(100_000) : '')
    return { context, tab, n }
  }

  for (const delay of DELAYS) {
    const { context, tab, n } = await openAndCheck()
    const session = await context.browser().newBrowserCDPSession()
    const { processInfo } = await session.send('SystemInfo.getProcessInfo')
    tab.on('console', (message) => {
      saved = Math.max(saved, Number(message.text()))
    })
    const churning = tab.evaluate(churn).catch((error) => error.message)
    await expect.poll(() => saved, { interval: 5, timeout: 60_000 }).toBeGreaterThan(n + 2)
    await setTimeout(delay)
    // Playwright makes the browser the leader of a process group.
    process.kill(-processInfo.find(({ type }) => type === 'browser').id, 'SIGKILL')
    expect(await churning).toMatch(/closed|crashed/)
    await context.close()
  }
  await openAndCheck()
})
