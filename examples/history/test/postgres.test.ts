import { randomUUID } from 'node:crypto'
import { existsSync } from 'node:fs'
import { PostgresStore } from '@x/postgres/parray'
import { query } from '@x/test-postgres'
import { afterAll, beforeAll, describe, expect, inject, test } from 'vitest'
import {
  answers,
  attempt,
  commit,
  git,
  indexOf,
  killAt,
  LONG,
  repository,
  rows,
  rowsAt,
  run,
  SMALL,
} from './support.js'

const schema = `history_${randomUUID().slice(0, 8)}`
const url = new URL(inject('postgresUrl'))
url.searchParams.set('options', `-c search_path=${schema}`)

beforeAll(() => query(url.href, `CREATE SCHEMA ${schema}`))
afterAll(() => query(url.href, `DROP SCHEMA ${schema} CASCADE`))

const on = (table) => ['--db', url.href, '--table', table]
const rowsIn = (table) => rows(new PostgresStore(url, { table }))

/** Runs on both stores, and checks that every row and the report are the same. */
async function compare(path, table) {
  const [output, expected] = await Promise.all([run(path, ...on(table)), run(path)])
  expect(answers(output)).toBe(answers(expected))
  expect(await rowsIn(table)).toEqual(await rowsAt(indexOf(path)))
  return output
}

describe('on PostgreSQL', () => {
  test('the index equals that on SQLite: new, unchanged, extended and rebuilt', async () => {
    const files = ['B', 'a\nb', '%_*', 'é/🎉', 'x/'.repeat(400).concat('y')]
    const path = repository([...SMALL, { by: 'builder[bot]', on: 28, files }])
    expect(await compare(path, 'same')).toContain(' 6 new commits')
    expect(await compare(path, 'same')).toContain(' 0 new commits')
    commit(path, [{ on: 2, files }])
    expect(await compare(path, 'same')).toContain(' 1 new commit')
    git(path, 'update-ref', 'HEAD', 'HEAD~3')
    expect(await compare(path, 'same')).toContain('rebuilt')
  })

  test('each repository can have a table, and gets no file', async () => {
    const [one, two] = [repository(SMALL), repository([{ files: ['other'] }])]
    await run(one, ...on('one'))
    await run(two, ...on('two'))
    expect(await run(one, ...on('one'))).toContain(' 0 new commits')
    expect(existsSync(indexOf(one))).toBe(false)
  })

  test('racing runs read each commit once', async () => {
    const path = repository(LONG.slice(0, 100))
    const outputs = await Promise.all([1, 2, 3].map(() => run(path, ...on('race'))))
    const read = outputs.map((output) => /(\d+) new commits/.exec(output)[1])
    expect(read.sort()).toEqual(['0', '0', '100'])
    await compare(path, 'race')
  })

  test('a killed run saves nothing', async () => {
    const path = repository(SMALL)
    await run(path, ...on('killed'))
    const before = await rowsIn('killed')
    commit(path, LONG)
    await killAt('Saving files', [path, ...on('killed')])
    expect(await rowsIn('killed')).toEqual(before)
    git(path, 'update-ref', 'HEAD', 'HEAD~2490')
    expect(await compare(path, 'killed')).toContain(' 10 new commits')
  })

  test('the password is never printed', async () => {
    const path = repository(SMALL)
    const secret = new URL(url)
    secret.password ||= 'a-password'
    expect(await run(path, '--db', secret.href)).not.toContain(`:${secret.password}@`)

    secret.password = 'a-password'
    secret.pathname = '/absent'
    for (const wrong of [secret.href, secret.href.replace(/^\w+/, 'postgress')]) {
      const { status, stdout, stderr } = await attempt([path, '--db', wrong])
      expect({ status, stdout }).toEqual({ status: 1, stdout: '' })
      expect(stderr).toMatch(/^history: .*\n$/)
      expect(stderr).not.toContain('a-password')
    }
  })
})
