// The programs in smoke/, as a user's project would compile and run them.

import { cpSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import ts from 'typescript'
import { expect, inject } from 'vitest'
import { root } from '../../release/workspace.js'
import { run, tool } from './commands.js'
import { installed, newFolder, write } from './project.js'

/** The modules that a JavaScript or TypeScript file imports or requires, relative ones left out. */
export function importsOf(file) {
  const found = ts.preProcessFile(readFileSync(file, 'utf8'), true, true)
  return [...found.importedFiles, ...found.typeReferenceDirectives]
    .map(({ fileName }) => fileName)
    .filter((id) => !id.startsWith('.'))
}

/** The smoke programs of a checkout. */
export function programsOf(checkout) {
  const folder = join(checkout, 'tooling/verify/smoke')
  return readdirSync(folder)
    .filter((file) => file !== 'expect.ts')
    .map((file) => ({ name: file.slice(0, -3), folder, imports: importsOf(join(folder, file)) }))
}

export const programs = programsOf(root)

/** Writes the programs to `import/` and `require/`, each with a `main.ts` that runs them in turn. */
export function addPrograms(project, chosen) {
  const main = [
    ...chosen.map(({ name }, i) => `import { smoke as smoke${i} } from './${name}.js'`),
    "import type { Place } from './expect.js'",
    'export async function main(place: Place) {',
    ...chosen.map((_, i) => `  await smoke${i}(place)`),
    '}',
  ].join('\n')
  for (const [style, type] of Object.entries({ import: 'module', require: 'commonjs' })) {
    for (const name of ['expect', ...chosen.map(({ name }) => name)]) {
      cpSync(join(chosen[0].folder, `${name}.ts`), join(project, style, `${name}.ts`))
    }
    const load = style === 'import' ? 'import { main } from' : 'const { main } = require('
    const start = [
      `${load} './main.js'${style === 'import' ? '' : ')'}`,
      "main(JSON.parse(process.argv[2])).then(() => console.log('passed'))",
    ].join('\n')
    write(join(project, style), { 'package.json': { type }, 'main.ts': main, 'start.js': start })
  }
}

const resolutions = {
  nodenext: { include: ['import/*.ts', 'require/*.ts'], options: { module: 'nodenext' } },
  bundler: {
    include: ['import/*.ts'],
    options: { module: 'esnext', moduleResolution: 'bundler', noEmit: true },
  },
}

/**
 * Checks strictly, without the DOM's types, and without Node's unless a database package is installed.
 * `nodenext` also emits the JavaScript.
 */
export function compile(project, resolution) {
  const { include, options } = resolutions[resolution]
  const compilerOptions = {
    ...options,
    target: 'es2022',
    lib: ['es2022'],
    types: installed(project).some((name) => /^@x\/(sqlite|postgres)$/.test(name)) ? ['node'] : [],
    typeRoots: [join(root, 'packages/sqlite/node_modules/@types')],
    strict: true,
    exactOptionalPropertyTypes: true,
    noUncheckedIndexedAccess: true,
    skipLibCheck: false,
    // A user's exports must be able to name the types that they infer from ours.
    declaration: true,
  }
  write(project, { 'tsconfig.json': { include, compilerOptions } })
  return run(project, [process.execPath, tool('typescript/bin/tsc')])
}

/** Runs a `start.js`, or a bundle of it, to its end. */
export async function expectToPass(project, command) {
  const folder = newFolder()
  const place = { folder, table: folder.slice(-7), postgresUrl: inject('postgresUrl') }
  expect(await run(project, [...command, JSON.stringify(place)])).toBe('passed')
}

/** Compiles the programs under `nodenext`, and runs them by `import` and by `require`. */
export async function expectToWork(project, chosen) {
  addPrograms(project, chosen)
  await compile(project, 'nodenext')
  await expectToPass(project, [process.execPath, 'import/start.js'])
  await expectToPass(project, [process.execPath, 'require/start.js'])
}
