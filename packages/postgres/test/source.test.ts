import { arraySourceConformance } from '@x/conformance/source'
import pg from 'pg'
import { afterAll, expect, test } from 'vitest'
import { PostgresStore } from '../src/parray.js'
import { newTable, openArray, runScript, url } from './support.js'

const pool = new pg.Pool({ connectionString: url })
afterAll(() => pool.end())

arraySourceConformance('PostgresStore', () => new PostgresStore(pool, newTable()))

test('a script that assigns 100 keys through tie and ends exits by itself with all saved', async () => {
  const options = newTable()
  await runScript(
    `const object = await require('@x/tie').tie({}, parray(new PostgresStore(url, input)))
    for (let i = 0; i < 100; i++) object[i] = i`,
    options,
  )
  expect(await openArray(url, options).size()).toBe(100)
})
