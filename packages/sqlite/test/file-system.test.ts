import { spawnSync } from 'node:child_process'
import { chmodSync, cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { parray } from '@x/parray-core'
import { list } from '@x/parray-list'
import { beforeEach, describe, expect, onTestFinished, test } from 'vitest'
import { SqliteAtom } from '../src/atom.js'
import { SqliteStore } from '../src/parray.js'
import { expectIntact, run } from './processes.js'
import { failure, newPath, openDatabase, openStore } from './support.js'

function newFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'x-sqlite-'))
  chmodSync(folder, 0o777)
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }))
  return folder
}

const WINDOWS = process.platform === 'win32'

describe('a disk that takes no more', () => {
  beforeEach(({ skip }) => skip(WINDOWS, 'Windows has no ulimit to limit the size of a file'))
  const full = failure('STORAGE', 'disk may be full')

  test('fails calls whole, keeps what was acknowledged, and can still be read', async () => {
    const path = newPath()
    const body = `
      const array = list(parray(new SqliteStore(path)))
      const atom = new SqliteAtom(path)
      array.append('log', 'first')
      atom.id('first')
      const large = 'x'.repeat(2e6)
      say([
        outcome(() => array.set({ small: 1, large })),
        outcome(() => array.transaction((tx) => [tx.clear(), tx.append('log', large)])),
        outcome(() => atom.ids(['small', large])),
        outcome(() => atom.load({ [large]: 0 })),
      ])
      let appended = 0
      say(outcome(() => {
        for (; ; appended++) array.append('log', appended, 'x'.repeat(10_000))
      }))
      say(appended)
      say([array.length('log'), atom.names()])
      array.close()
      atom.close()`
    const [bulk, last, appended, read] = await run(body, { path }, { fileBlocks: 2000 })
    expect([...bulk, last]).toEqual(Array(5).fill(full))
    expect(appended).toBeGreaterThan(0)
    expect(read).toEqual([1 + 2 * appended, ['first']])

    const array = list(parray(openStore(path)))
    using atom = new SqliteAtom(path)
    array.append('log', 'room again')
    expect([array.names(), array.length('log')]).toEqual([['log'], 2 + 2 * appended])
    expect(atom.ids(['first', 'next'])).toEqual([0, 1])
    expectIntact(path)
  })

  test('fails the making of a database, which works later', async () => {
    const path = newPath()
    const body = "say(outcome(() => parray(new SqliteStore(path)).setv('k', 1)))"
    for (const fileBlocks of [1, 16])
      expect(await run(body, { path }, { fileBlocks })).toEqual([full])
    expect(parray(openStore(path)).size()).toBe(0)
  })
})

describe('permissions', () => {
  beforeEach(({ skip }) => skip(WINDOWS, 'Windows has neither user ids nor POSIX permissions'))

  /** Runs a script that has a database with one key at `path`, as a user whom permissions bind. */
  function asUser(body) {
    const setUp = `
      // The driver is loaded first, since the other user may be unable to read it.
      new SqliteStore(':memory:').close()
      if (process.getuid() === 0) process.setuid(65534)
      const path = folder + '/data/a.db'
      const data = folder + '/data'
      const use = (options, work, file = path) => {
        const array = parray(new SqliteStore(file, options))
        try {
          return work(array)
        } finally {
          array.close()
        }
      }
      const read = (options, file) => use(options, (array) => array.getv('k'), file)
      const write = (file) => use({}, (array) => array.setv('k', 2), file)
      fs.mkdirSync(data)
      use({}, (array) => array.setv('k', 1))
      process.on('exit', () => fs.chmodSync(data, 0o755))`
    return run(`${setUp}\n${body}`, { folder: newFolder() })
  }

  test('a read-only file is read, refuses writes, and takes them once it is writable', async () => {
    const said = await asUser(`
      fs.chmodSync(path, 0o444)
      const bytes = fs.readFileSync(path)
      say([read({}), read({ readOnly: true })])
      say([outcome(write), outcome(() => new SqliteAtom(path).id('a'))])
      say(fs.readFileSync(path).equals(bytes))`)
    const refusals = [
      failure('STORAGE', 'no permission to write "a.db"'),
      failure('BAD_SCHEMA', 'read-only'),
    ]
    expect(said).toEqual([[1, 1], refusals, true])
    const later = await asUser(`
      fs.chmodSync(path, 0o444)
      read({ readOnly: true })
      fs.chmodSync(path, 0o644)
      say(write())`)
    expect(later).toEqual([2])
  })

  test('a read-only folder is named, and so is a file that may not be read', async () => {
    const said = await asUser(`
      fs.chmodSync(data, 0o555)
      say(outcome(() => write(data + '/new.db')))
      say([outcome(write), outcome(() => read({ readOnly: true }))])
      fs.chmodSync(data, 0)
      say(outcome(write))
      fs.chmodSync(data, 0o755)
      fs.chmodSync(path, 0)
      say(outcome(write))
      fs.chmodSync(path, 0o644)
      say(read({}))`)
    expect(said).toEqual([
      failure('STORAGE', 'the folder is read-only'),
      [failure('STORAGE', 'VACUUM INTO'), failure('STORAGE', 'VACUUM INTO')],
      failure('STORAGE', 'no permission to enter the folder'),
      failure('STORAGE', 'no permission to read the file'),
      1,
    ])
  })

  test('a copy made by VACUUM INTO is read in a read-only folder', async () => {
    const [original, shipped] = [newPath(), join(newFolder(), 'shipped.db')]
    parray(openStore(original)).setv('k', 7)
    openDatabase(original).prepare('VACUUM INTO ?').run(shipped)
    chmodSync(shipped, 0o644)
    const said = await asUser(`
      fs.writeFileSync(path, fs.readFileSync(${JSON.stringify(shipped)}))
      fs.chmodSync(data, 0o555)
      say([read({}), read({ readOnly: true }), outcome(write)])`)
    expect(said).toEqual([[7, 7, failure('STORAGE', 'the folder is read-only')]])
  })
})

test('the driver is found by a program that has just read its input from a pipe', async () => {
  expect(await run("fs.fstatSync(0); say(new SqliteAtom(':memory:').id('a'))")).toEqual([0])
})

test('a file URL may be a string, and one that would be misread is refused', () => {
  const path = `${newPath()} #1%`
  const url = pathToFileURL(path).href
  parray(openStore(url)).setv('k', 1)
  expect(parray(openStore(path)).names()).toEqual(['k'])
  for (const source of ['file:app.db', `${url}?mode=ro`, new URL(`${url}%2F`)]) {
    expect(() => new SqliteStore(source)).toThrow(failure('INVALID_ARGUMENT', 'file://'))
  }
})

describe.each(['atom.js', 'atom.cjs'])('%s says what to install', (entry) => {
  /** The error of a copy of the build in `folder`, on a runtime without `node:sqlite`. */
  function errorIn(folder, versions = {}) {
    cpSync(new URL('../dist', import.meta.url), folder, { recursive: true })
    writeFileSync(join(folder, 'package.json'), '{ "type": "module" }')
    const script = `
      process.getBuiltinModule = () => undefined
      Object.defineProperty(process, 'versions', {
        value: { ...process.versions, ...${JSON.stringify(versions)} },
      })
      import('./${entry}')
        .then((module) => new (module.default ?? module).SqliteAtom('a.db'))
        .catch(({ code, message }) => console.log(JSON.stringify({ code, message })))`
    const options = { cwd: folder, env: { ...process.env, NODE_PATH: '' }, encoding: 'utf8' }
    return JSON.parse(spawnSync(process.execPath, ['-e', script], options).stdout)
  }

  test('with no driver', () => {
    expect(errorIn(newFolder())).toEqual(failure('STORAGE', 'npm install better-sqlite3@12'))
  })

  test('on a Bun or Deno that has no node:sqlite', () => {
    expect(errorIn(newFolder(), { bun: '1.3.14' })).toEqual(failure('STORAGE', 'use Bun 1.4'))
    expect(errorIn(newFolder(), { deno: '2.1.0' })).toEqual(failure('STORAGE', 'use Deno 2.6'))
  })

  test('with better-sqlite3 13 on Node 20, before loading it can crash the process', () => {
    const folder = newFolder()
    const driver = join(folder, 'node_modules/better-sqlite3')
    mkdirSync(driver, { recursive: true })
    writeFileSync(join(driver, 'package.json'), '{ "version": "13.0.3" }')
    writeFileSync(join(driver, 'index.js'), 'process.abort()')
    const { message } = errorIn(folder, { napi: '9' })
    expect(message).toMatch(/npm install better-sqlite3@12.*13\.0\.3 needs Node 22\.14/)
  })

  test('with a better-sqlite3 that was never built', () => {
    const folder = newFolder()
    const real = dirname(createRequire(import.meta.url).resolve('better-sqlite3/package.json'))
    for (const part of ['package.json', 'lib']) {
      cpSync(join(real, part), join(folder, 'node_modules/better-sqlite3', part), {
        recursive: true,
      })
    }
    expect(errorIn(folder)).toEqual(failure('STORAGE', 'allow its build script'))
  })
})
