import { afterAll, beforeAll, describe, expect, inject, test } from 'vitest'
import { Checker } from '../src/checker.js'
import { unknownCommands } from '../src/commands.js'
import { trackedPages } from '../src/markdown.js'

const pages = trackedPages()
let checker: Checker
beforeAll(() => {
  checker = new Checker(pages, inject('postgresUrl'))
})
afterAll(() => checker?.close())

describe.concurrent('code blocks', () => {
  for (const block of pages.flatMap((page) => page.blocks)) {
    test(`${block.path}:${block.line} ${block.language}`, async () => {
      expect(await checker.problems(block)).toEqual([])
    })
  }
})

test('the pnpm commands in running text exist', () => {
  const unknown = pages.flatMap(({ path, spans }) =>
    spans.flatMap(unknownCommands).map((call) => `${path}: ${call}`),
  )
  expect(unknown).toEqual([])
})
