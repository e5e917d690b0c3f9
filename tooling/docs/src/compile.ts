import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import ts from 'typescript'
import { withAssertions } from './assertions.js'
import type { Block } from './markdown.js'

/** The languages that are compiled and run, with the extension that each is compiled under. */
export const PROGRAMS = new Map([
  ['ts', 'mts'],
  ['js', 'mjs'],
  ['cjs', 'cjs'],
])

/** The settings of a strict project that has installed the packages. */
export const OPTIONS: ts.CompilerOptions = {
  strict: true,
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.NodeNext,
  lib: ['lib.es2023.d.ts', 'lib.esnext.disposable.d.ts'],
  types: ['node'],
  allowJs: true,
  checkJs: true,
  verbatimModuleSyntax: true,
  skipLibCheck: true,
  noEmit: true,
}

export interface Program {
  block: Block
  /** The compiler's errors. */
  problems: string[]
  /** The JavaScript to run. */
  file: string
  /** The lines of the block that are assertions. */
  assertions: number[]
}

/** Compiles the blocks together, each as a module of its own, in a new folder inside `scratch`. */
export function compile(blocks: Block[], scratch: string): Program[] {
  const folder = join(scratch, 'programs')
  mkdirSync(folder)
  const installed = fileURLToPath(new URL('../node_modules', import.meta.url))
  symlinkSync(installed, join(folder, 'node_modules'), 'junction')

  const names = blocks.map((block, i) => join(folder, `${i}.${PROGRAMS.get(block.language)}`))
  for (const [i, block] of blocks.entries()) writeFileSync(names[i], block.text)
  const program = ts.createProgram(names, { ...OPTIONS, typeRoots: [join(installed, '@types')] })

  return blocks.map((block, i) => {
    const source = program.getSourceFile(names[i]) as ts.SourceFile
    const problems = ts.getPreEmitDiagnostics(program, source).map(({ start = 0, messageText }) => {
      const line = block.line + source.getLineAndCharacterOfPosition(start).line + 1
      return `${block.path}:${line}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`
    })
    const { text, lines } = withAssertions(source)
    const compilerOptions = { target: OPTIONS.target, module: ts.ModuleKind.Preserve }
    const file = join(folder, `${i}.run.${block.language === 'cjs' ? 'cjs' : 'mjs'}`)
    writeFileSync(file, ts.transpile(text, compilerOptions as ts.CompilerOptions))
    return { block, problems, file, assertions: lines }
  })
}
