import { once } from 'node:events'
import { createServer } from 'node:net'
import { afterAll, beforeAll, expect, inject, test } from 'vitest'
import { Checker } from '../src/checker.js'
import { parsePage } from '../src/markdown.js'

let connections = 0
const listener = createServer((socket) => {
  connections++
  socket.destroy()
}).listen(0, '127.0.0.1')
await once(listener, 'listening')
const { port } = listener.address()

const fence = (language, ...lines) => `~~~${language}\n${lines.join('\n')}\n~~~\n`
const QUEUE = "import { Queue } from '@x/queue'"
const HEADER = '{"format":"@x/tie","version":1}'
const SQLITE = fence(
  'ts',
  "import { SqliteAtom } from '@x/sqlite/atom'",
  "new SqliteAtom('a.db').id('a')",
)
const POSTGRES = fence(
  'ts',
  "import { PostgresAtom } from '@x/postgres/atom'",
  'await using atom = new PostgresAtom(process.env.DATABASE_URL!)',
  "await atom.id('a') // => 0",
)

/** Pages whose last block is right. */
const right = {
  'a program': fence('ts', QUEUE, 'Queue.from([1, 2])', '  .all() // => [1, 2]'),
  CommonJS: fence('cjs', "require('@x/queue').Queue.from('a').size // => 1"),
  'a look at its empty folder': fence(
    'js',
    "import { readdirSync } from 'node:fs'",
    "readdirSync('.') // => []",
  ),
  'an assertion in a worker': fence(
    'ts',
    "import { isMainThread, Worker } from 'node:worker_threads'",
    'if (isMainThread) new Worker(new URL(import.meta.url))',
    'else isMainThread // => false',
  ),
  'SQL for SQLite': SQLITE + fence('sql sqlite', 'SELECT string FROM atom'),
  'SQL for PostgreSQL': POSTGRES + fence('sql postgres', 'SELECT string FROM atom'),
  'real commands': fence('sh', 'npx -y pnpm@10.34.9 test', 'pnpm --filter @x/queue... run build'),
}

/** Pages whose last block is wrong, and what must be said about it. */
const wrong = {
  'a wrong value': [fence('ts', QUEUE, 'Queue.from([1]).size // => 2'), ':3: expected 2, got 1'],
  'a value of another type': [fence('ts', "Number('7') // => '7'"), "expected '7', got 7"],
  'a Map in another order': [
    fence('ts', 'new Map([[1, 1], [2, 2]]) // => new Map([[2, 2], [1, 1]])'),
    'expected Map',
  ],
  'a type error': [fence('ts', QUEUE, "new Queue<number>().append('a')"), ':3: Argument of type'],
  'a type error in JavaScript': [fence('js', QUEUE, 'new Queue().nothing'), 'does not exist'],
  'an implicit any': [fence('ts', 'export const same = (x) => x'), "implicitly has an 'any'"],
  'a name from another block': [fence('ts', 'const a = 1') + fence('ts', 'a'), 'Cannot find name'],
  'a throw': [fence('ts', QUEUE, 'new Queue().popHead()'), 'NOT_ENOUGH_ITEMS'],
  'an assertion that is not reached': [fence('ts', 'for (const n of []) n // => 1'), 'never'],
  'an assertion on no expression': [fence('ts', 'const n = 1 // => 1'), 'never checked'],
  'a block inside a list': [`- a\n\n${fence('ts', '1 // => 2').replace(/^/gm, '  ')}`, ':4: exp'],
  'a connection elsewhere, even if its failure is caught': [
    fence('ts', `await fetch('http://127.0.0.1:${port}').catch(() => process.env.DATABASE_URL)`),
    'not DATABASE_URL',
  ],
  'no language': [fence('', 'text'), 'names no language'],
  'an indented block': ['    text\n', 'names no language'],
  'an unknown language': [fence('python', 'pass'), 'no check for the language "python"'],
  'an unknown script': [fence('sh', 'npx -y pnpm@10.34.9 tset'), 'no such pnpm@10.34.9 tset'],
  "another package's script": [fence('sh', 'pnpm --filter @x/queue demo'), 'no such'],
  'bad JSON': [fence('json', '{ a: 1 }'), 'SyntaxError'],
  'bad YAML': [fence('yaml', 'a: @x/queue'), 'YAMLException'],
  'a torn journal': [fence('json', HEADER, '{"set":{"a":1}'), 'line 2'],
  'SQL for no engine': [fence('sql', 'SELECT 1'), 'names no engine'],
  'a column that SQLite lacks': [SQLITE + fence('sql sqlite', 'SELECT no FROM atom'), 'column'],
  'a column that PostgreSQL lacks': [
    POSTGRES + fence('sql postgres', 'SELECT nil FROM atom'),
    'column "nil"',
  ],
  'a wrong SQLite schema': [SQLITE + fence('sql sqlite schema', 'CREATE TABLE atom (a)'), 'makes'],
  'a wrong PostgreSQL schema': [
    POSTGRES + fence('sql postgres schema', 'CREATE TABLE atom (id bigint)'),
    'leaves out',
  ],
}

const pages = [
  ...Object.entries(right).map(([name, text]) => parsePage(name, text)),
  ...Object.entries(wrong).map(([name, [text]]) => parsePage(name, text)),
]
let checker: Checker
beforeAll(() => {
  checker = new Checker(pages, inject('postgresUrl'))
})
afterAll(() => {
  checker?.close()
  listener.close()
})
const problemsOf = (name) => checker.problems(pages.find(({ path }) => path === name).blocks.at(-1))

test.concurrent.each(Object.keys(right))('Checker accepts %s', async (name) => {
  expect(await problemsOf(name)).toEqual([])
})

test.concurrent.each(Object.keys(wrong))('Checker refuses %s', async (name) => {
  expect(await problemsOf(name)).toContainEqual(expect.stringContaining(wrong[name][1]))
  expect(connections).toBe(0)
})
