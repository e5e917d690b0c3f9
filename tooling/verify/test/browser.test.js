import { once } from 'node:events'
import { cpSync } from 'node:fs'
import { createServer } from 'node:http'
import { basename, join } from 'node:path'
import { build } from 'esbuild'
import { chromium } from 'playwright-core'
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from 'vitest'
import { root } from '../../release/workspace.js'
import { run, tool } from '../src/commands.js'
import { NODE_ONLY, projectWith, write } from '../src/project.js'
import { addPrograms, programs } from '../src/smoke.js'

const portable = programs.filter(({ imports }) => !imports.some((id) => NODE_ONLY.test(id)))
const HTML = '<!doctype html><body><script type="module" src="page.js"></script>'

let project
let server
let browser
let page
let errors

beforeAll(async () => {
  project = await projectWith()
  addPrograms(project, portable)
  cpSync(join(root, 'tooling/verify/page'), join(project, 'import'), { recursive: true })
  const { outputFiles } = await build({
    entryPoints: ['page', 'worker'].map((name) => join(project, `import/${name}.ts`)),
    outdir: project,
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
  })
  const scripts = new Map(outputFiles.map(({ path, text }) => [`/${basename(path)}`, text]))
  server = createServer(({ url }, response) => {
    response.setHeader('content-type', scripts.has(url) ? 'text/javascript' : 'text/html')
    response.end(scripts.get(url) ?? HTML)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  browser = await chromium.launch({
    executablePath: await findChromium(),
    args: ['--disable-quic'],
  })
})

async function findChromium() {
  if (process.env.CHROMIUM) return process.env.CHROMIUM
  return run(root, ['sh', '-c', 'command -v chromium']).catch(() => {
    throw new Error('Install chromium, or set CHROMIUM to the path of Chromium or Chrome')
  })
}

afterAll(async () => {
  await browser?.close()
  server?.close()
})

beforeEach(async () => {
  errors = []
  page = await browser.newPage()
  page.on('pageerror', (error) => errors.push(error))
  await page.goto(`http://127.0.0.1:${server.address().port}/`)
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
])("the %s compiles against the browser's own types", (name, lib) => {
  const compilerOptions = { strict: true, noEmit: true, target: 'es2022', module: 'preserve' }
  write(project, {
    'tsconfig.json': {
      files: [`import/${name}.ts`],
      compilerOptions: { ...compilerOptions, lib: ['es2022', lib], types: [] },
    },
  })
  return expect(run(project, [process.execPath, tool('typescript/bin/tsc')])).resolves.toBe('')
})
