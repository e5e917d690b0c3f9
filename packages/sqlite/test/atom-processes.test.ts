import { spawn } from 'node:child_process'
import { once } from 'node:events'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { SqliteAtom } from '../src/atom.js'
import { newPath, openDatabase } from './support.js'

const KILLS = 8

/** Runs `body` in a new process on the built package, once its input is closed. */
function start(path, body) {
  const script = `
    import { readFileSync, writeSync } from 'node:fs'
    import { SqliteAtom } from ${JSON.stringify(new URL('../dist/atom.js', import.meta.url))}
    const say = (value) => writeSync(1, JSON.stringify(value) + '\\n')
    say('ready')
    readFileSync(0)
    const atom = new SqliteAtom(${JSON.stringify(path)}, { busyTimeout: 60_000 })
    ${body}`
  const child = spawn(process.execPath, ['--no-warnings', '--input-type=module', '-e', script], {
    stdio: ['pipe', 'pipe', 'inherit'],
  })
  let output = ''
  child.stdout.on('data', (chunk) => {
    output += chunk
  })
  const ended = once(child, 'close')
  return {
    child,
    speaks: () => Promise.race([once(child.stdout, 'data'), ended]),
    said: ended.then(() => JSON.parse(`[${output.split('\n').slice(1, -1)}]`)),
  }
}

/** Lets the processes go at one moment, and gives what each said. */
async function race(count, path, body) {
  const racers = Array.from({ length: count }, (_, i) => start(path, `const me = ${i}; ${body}`))
  await Promise.all(racers.map((racer) => racer.speaks()))
  for (const { child } of racers) child.stdin.end()
  return Promise.all(racers.map((racer) => racer.said))
}

test('16 processes open one new file at once, and agree', async () => {
  const said = await race(16, newPath(), "say(atom.id('same'))")
  expect(said).toEqual(Array(16).fill([0]))
})

test('8 processes that intern and force pairs agree with the file, and leave no gap', async () => {
  const path = newPath()
  const body = `
    const strings = Array.from({ length: 200 }, (_, i) => 's' + i)
    if (me % 2) strings.reverse()
    for (const [i, string] of strings.entries()) {
      const id = atom.id(string)
      const batch = [me + ':' + i, strings[(i * 7) % 200]]
      say([string, id])
      atom.ids(batch).forEach((id, i) => say([batch[i], id]))
      if (i >= 20) continue
      try {
        atom.map('forced ' + me + ':' + i, id + 5)
        say(['forced ' + me + ':' + i, id + 5])
      } catch (error) {
        if (error.code !== 'CONFLICT') throw error
      }
    }`
  const said = (await race(8, path, body)).flat()
  using atom = new SqliteAtom(path)
  const stored = new Map(atom.entries())
  expect(said.filter(([string]) => !string.startsWith('forced'))).toHaveLength(8 * 600)
  expect(said.filter(([string, id]) => stored.get(string) !== id)).toEqual([])
  expect(stored.size).toBe(new Map(said).size)
  expect([...stored.values()]).toEqual(Array.from(stored, (_, i) => i))
})

test(
  'a killed writer leaves every batch that it acknowledged, and no part of one',
  async () => {
    const path = newPath()
    const body = `
      for (let first = atom.size(); ; first += 50) {
        atom.ids(Array.from({ length: 50 }, (_, i) => 's' + (first + i)))
        say(first + 50)
      }`
    for (const delay of fc.sample(fc.nat(20), KILLS)) {
      const { child, speaks, said } = start(path, body)
      await speaks()
      child.stdin.end()
      await speaks()
      setTimeout(() => child.kill('SIGKILL'), delay)
      const acknowledged = (await said).at(-1)
      using atom = new SqliteAtom(path)
      expect([acknowledged, acknowledged + 50]).toContain(atom.size())
    }
    const database = openDatabase(path)
    expect(database.prepare("SELECT id FROM atom WHERE string <> 's' || id").all()).toEqual([])
    expect(database.prepare('PRAGMA integrity_check').get().integrity_check).toBe('ok')
  },
  KILLS * 15_000,
)
