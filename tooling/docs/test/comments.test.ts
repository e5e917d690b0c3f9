import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { entries, undocumented } from '../src/comments.js'

const found = undocumented([...entries.values()])

test.each([...entries])('every export of %s and its members have a doc comment', (_, file) => {
  expect(found.get(file)).toEqual([])
})

test('undocumented finds exports and public members, but not inherited comments', () => {
  const folder = mkdtempSync(join(tmpdir(), 'x-docs-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  const file = join(folder, 'sample.d.ts')
  writeFileSync(
    file,
    `export declare function bare(): void
    /** Text. */
    export interface Shape {
      /** Text. */
      area(): number
      sides: number
    }
    /** Text. */
    export declare class Square implements Shape {
      #private
      private hidden
      static unit(): Square
      area(): number
      sides: number
    }`,
  )
  const missing = ['bare', 'Shape.sides', 'Square.sides', 'Square.unit']
  expect(undocumented([file]).get(file)?.sort()).toEqual(missing.sort())
})
