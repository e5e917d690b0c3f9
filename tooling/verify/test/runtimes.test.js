import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { build } from 'esbuild'
import { beforeAll, describe, expect, test } from 'vitest'
import { root } from '../../release/workspace.js'
import { node24, run, tool } from '../src/commands.js'
import { addSqliteDriver, newFolder, projectWith } from '../src/project.js'
import { addPrograms, compile, expectToPass, programs } from '../src/smoke.js'

const node20 = process.execPath

let plain
let withDriver
beforeAll(async () => {
  plain = await projectWith()
  addPrograms(plain, programs)
  await compile(plain, 'nodenext')
  withDriver = newFolder()
  cpSync(plain, withDriver, { recursive: true })
  addSqliteDriver(withDriver)
})

test('these checks run on Node 20, the oldest that is supported', () => {
  expect(process.version).toMatch(/^v20\./)
})

describe.each(['import', 'require'])('the smoke programs pass by %s', (style) => {
  const start = `${style}/start.js`
  test('on Node 20', () => expectToPass(withDriver, [node20, start]))
  test('on Node 24', () => expectToPass(plain, [node24(), start]))
  test('on Bun', () => expectToPass(plain, [tool('.bin/bun'), '--no-install', start]))
  test('on Deno', () => expectToPass(plain, [tool('.bin/deno'), 'run', '--allow-all', start]))
})

describe.each([
  { format: 'esm', file: 'app.mjs' },
  { format: 'cjs', file: 'app.cjs' },
])('an esbuild bundle in $format format', ({ format, file }) => {
  /** A folder that holds the bundle alone, away from the project that it was built in. */
  async function deploy(style) {
    const source = newFolder()
    addPrograms(
      source,
      programs.filter(({ imports }) => imports.some((id) => id.startsWith('@x/sqlite/'))),
    )
    const app = newFolder()
    const { warnings } = await build({
      entryPoints: [join(source, style, 'start.js')],
      nodePaths: [join(plain, 'node_modules')],
      outfile: join(app, file),
      bundle: true,
      platform: 'node',
      target: 'node20',
      format,
    })
    expect(warnings).toEqual([])
    return app
  }
  const style = format === 'esm' ? 'import' : 'require'

  test.each([...new Set(['import', style])])(
    "finds better-sqlite3 in the application's node_modules, from source that uses %s",
    async (source) => {
      const app = await deploy(source)
      addSqliteDriver(app)
      await expectToPass(newFolder(), [node20, join(app, file)])
    },
  )

  test('finds node:sqlite', async () => expectToPass(await deploy(style), [node24(), file]))

  test('says what to install when there is no driver', async () => {
    const attempt = expectToPass(await deploy(style), [node20, file])
    await expect(attempt).rejects.toThrow(/Error: Sqlite\w+: .*npm install better-sqlite3/)
  })
})

test('the whole SQLite suite passes on Node 24, and so on node:sqlite', async () => {
  const vitest = [node24(), 'node_modules/vitest/vitest.mjs', 'run']
  expect(await run(join(root, 'packages/sqlite'), vitest)).toMatch(/Test Files +\d+ passed/)
})
