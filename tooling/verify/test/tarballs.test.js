import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { build } from 'esbuild'
import { publint } from 'publint'
import { beforeAll, describe, expect, test } from 'vitest'
import { root } from '../../release/workspace.js'
import { run, tool } from '../src/commands.js'
import { NODE_ONLY, packageOf, projectWith, published, tarball, write } from '../src/project.js'
import { importsOf } from '../src/smoke.js'

let project
beforeAll(async () => {
  project = await projectWith()
})

describe.each([...published.values()])('$name', ({ name, entries, ...manifest }) => {
  const path = (...parts) => join(project, 'node_modules', name, ...parts)

  test('holds its build, README, licence and changelog, and nothing else', () => {
    // There is no changelog before the first release.
    const files = readdirSync(path()).filter((file) => file !== 'CHANGELOG.md')
    expect(files.sort()).toEqual(['LICENSE', 'README.md', 'dist', 'package.json'])
    expect(readFileSync(path('LICENSE'), 'utf8')).toBe(readFileSync(join(root, 'LICENSE'), 'utf8'))
    const text = readFileSync(path('package.json'), 'utf8')
    expect(text).not.toMatch(/workspace:|catalog:/)
    expect(JSON.parse(text)).toMatchObject({ license: 'MIT', engines: { node: '>=20' } })
    expect(manifest.scripts.prepack).toBe(`pnpm --filter-prod ${name}... run build`)
  })

  test('imports only what it declares, in code and in types', () => {
    const declared = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies })
    const mayUseNode = entries.some(({ id }) => NODE_ONLY.test(id))
    const undeclared = readdirSync(path('dist'))
      .flatMap((file) => importsOf(path('dist', file)))
      .filter((id) => !declared.includes(packageOf(id)) && !(mayUseNode && id.startsWith('node:')))
    expect(undeclared).toEqual([])
  })

  test('passes publint', async () => {
    expect((await publint({ pkgDir: path(), pack: false })).messages).toEqual([])
  })

  test('passes attw', async () => {
    const attw = [process.execPath, tool('@arethetypeswrong/cli/dist/index.js')]
    const report = await run(project, [...attw, tarball(name), '--no-definitely-typed'])
    expect(report).toContain('No problems found')
  })

  describe.each(entries)('$id', ({ id }) => {
    const platform = NODE_ONLY.test(id) ? 'node' : 'browser'
    const bundle = async (contents) => {
      const stdin = { contents, resolveDir: project }
      const options = { bundle: true, write: false, minify: true, logLevel: 'silent' }
      return (await build({ ...options, stdin, platform, format: 'esm' })).outputFiles[0].text
    }

    test(`bundles for the ${platform}, and to nothing when it is unused`, async () => {
      expect(await bundle(`export * from '${id}'`)).not.toBe('')
      expect(await bundle(`import * as unused from '${id}'`)).toBe('')
    })

    test('exports the same to import and require, and loading it changes nothing', async () => {
      const program = `
        import assert from 'node:assert/strict'
        import { createRequire } from 'node:module'
        const shared = [globalThis, Symbol, Object.prototype, Array.prototype, Map.prototype]
        const state = () => [shared.map(Reflect.ownKeys), process.eventNames()]
        const require = createRequire(import.meta.url)
        // What the driver does when it loads is not ours to answer for.
        require('pg')
        const before = state()
        const [imported, required] = [await import('${id}'), require('${id}')]
        assert.deepEqual(state(), before)
        assert.deepEqual(Object.keys(imported), Object.keys(required).sort())`
      expect(await run(project, [process.execPath, '--input-type=module', '-e', program])).toBe('')
    })
  })
})

test('an array that was required works with layers and ties that were imported', async () => {
  const program = `
    import { createRequire } from 'node:module'
    import { list } from '@x/parray-list'
    import { tie } from '@x/tie'
    const require = createRequire(import.meta.url)
    const { MemoryStore, parray } = require('@x/parray-core')
    const array = require('@x/parray-mtime').mtime(list(parray(new MemoryStore())))
    tie({ labels: [] }, array, { merge: true }).labels.push('bug')
    console.log(array.at('labels', 0))`
  expect(await run(write(project, { 'mixed.js': program }), [process.execPath, 'mixed.js'])).toBe(
    'bug',
  )
})
