import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { chromium } from 'playwright-core'
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from 'vitest'
import { root } from '../../release/workspace.js'
import { run, tool } from '../src/commands.js'
import { NODE_ONLY, projectWith, write } from '../src/project.js'
import { addPrograms, programs } from '../src/smoke.js'
import { launchOptions, serve } from './browser-support.js'

const portable = programs.filter(({ imports }) => !imports.some((id) => NODE_ONLY.test(id)))

let project
let server
let browser
let page
let errors

beforeAll(async () => {
  project = await projectWith()
  addPrograms(project, portable)
  cpSync(join(root, 'tooling/verify/page'), join(project, 'import'), { recursive: true })
  server = await serve(['page', 'worker'].map((name) => join(project, `import/${name}.ts`)))
  browser = await chromium.launch(await launchOptions())
})

afterAll(async () => {
  await browser?.close()
  server?.close()
})

beforeEach(async () => {
  errors = []
  page = await browser.newPage()
  page.on('pageerror', (error) => errors.push(error))
  await page.goto(`${server.origin}/page`)
})

afterEach(async () => {
  await page.close()
  expect(errors).toEqual([])
})

async function press(label) {
  await page.getByRole('button', { name: label }).click()
  return page.locator('output:not(:empty)').textContent()
}

test('the portable packages pass their smoke programs', async () => {
  expect(await press('smoke')).toBe('"passed"')
})

test('a tied object is kept in localStorage across a reload', async () => {
  expect(await press('edit')).toBe('["page"]')
  await page.reload()
  expect(await press('edit')).toBe('["page","page"]')
})

test('a tied object is shared with a Web Worker, whose edits are saved too', async () => {
  await press('edit')
  expect(await press('share')).toBe('["page","worker saw page","later","worker saw later"]')
  await page.reload()
  expect(JSON.parse(await press('edit'))).toHaveLength(5)
})

test.each([
  ['page', 'dom'],
  ['worker', 'webworker'],
  ['tab', 'dom'],
  ['tab', 'webworker'],
])('the %s compiles against the types of %s', (name, lib) => {
  const compilerOptions = { strict: true, noEmit: true, target: 'es2022', module: 'preserve' }
  write(project, {
    'tsconfig.json': {
      files: [`import/${name}.ts`],
      compilerOptions: { ...compilerOptions, lib: ['es2022', lib], types: [] },
    },
  })
  return expect(run(project, [process.execPath, tool('typescript/bin/tsc')])).resolves.toBe('')
})
