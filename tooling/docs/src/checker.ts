import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { tie, untie } from '@x/tie'
import { FileSource } from '@x/tie/file'
import { load as parseYaml } from 'js-yaml'
import { unknownCommands } from './commands.js'
import { compile, PROGRAMS, type Program } from './compile.js'
import type { Block, Page } from './markdown.js'
import { run } from './run.js'
import { Sandbox } from './sandbox.js'
import { ENGINES } from './sql.js'

/** The only languages that are not run or parsed. The `pnpm` commands in them are still checked. */
const NOT_RUN = ['sh', 'text', 'ini']

/** Checks the code blocks of some pages. */
export class Checker {
  readonly #scratch = mkdtempSync(join(tmpdir(), 'x-docs-'))
  readonly #server: string
  readonly #programs: Program[]

  /** `server` is the URL of a PostgreSQL server on which databases may be created. */
  constructor(pages: Page[], server: string) {
    const blocks = pages.flatMap((page) => page.blocks)
    this.#server = server
    this.#programs = compile(
      blocks.filter(({ language }) => PROGRAMS.has(language)),
      this.#scratch,
    )
  }

  /** What is wrong with a block, each with its page and line. */
  async problems(block: Block): Promise<string[]> {
    await using sandbox = new Sandbox(this.#scratch, this.#server)
    const program = this.#programs.find((program) => program.block === block)
    if (program) return program.problems.length > 0 ? program.problems : await run(program, sandbox)
    const problems = await this.#examine(block, sandbox).catch((error) => [String(error)])
    return problems.map((problem) => `${block.path}:${block.line}: ${problem}`)
  }

  close(): void {
    rmSync(this.#scratch, { recursive: true, force: true })
  }

  async #examine(block: Block, sandbox: Sandbox): Promise<string[]> {
    const { language, text } = block
    if (language === 'sql') return this.#sql(block, sandbox)
    if (NOT_RUN.includes(language)) return unknownCommands(text).map((call) => `no such ${call}`)
    if (language === 'json' && text.startsWith('{"format":')) openJournal(text, sandbox.folder)
    else if (language === 'json') JSON.parse(text)
    else if (language === 'yaml') parseYaml(text)
    else return [language ? `no check for the language "${language}"` : 'names no language']
    return []
  }

  /** SQL meets the tables of the last program above it on the page that uses its engine. */
  async #sql({ path, line, tags, text }: Block, sandbox: Sandbox): Promise<string[]> {
    const engine = ENGINES.get(tags[0])
    if (!engine) return ['names no engine: write "sql sqlite" or "sql postgres" after the fence']
    const setup = this.#programs.findLast(
      ({ block }) =>
        block.path === path && block.line < line && block.text.includes(engine.package),
    )
    const failures = setup ? await run(setup, sandbox) : []
    if (failures.length > 0) return failures
    if (!tags.includes('schema')) {
      await engine.execute(sandbox, `BEGIN; ${engine.given}; ${text}\n; ROLLBACK`)
      return []
    }

    await using empty = new Sandbox(this.#scratch, this.#server)
    await engine.execute(empty, text)
    const [real, shown] = [await engine.schema(sandbox), await engine.schema(empty)]
    return [
      ...real.filter((fact) => !shown.includes(fact)).map((fact) => `leaves out ${fact}`),
      ...shown.filter((fact) => !real.includes(fact)).map((fact) => `makes up ${fact}`),
    ]
  }
}

function openJournal(text: string, folder: string): void {
  const path = join(folder, 'sample.jsonl')
  // A last line may be torn in a file, but not in a sample.
  writeFileSync(path, `${text}\n{"set":{"last":true}}\n`)
  untie(tie({}, new FileSource(path)))
}
