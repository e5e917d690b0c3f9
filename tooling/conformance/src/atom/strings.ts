import type { Atom } from '@x/atom'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { fails, type Subject } from './harness.js'

const LIMIT = 16 * 2 ** 20
const UNSTORABLE = ['\0', 'a\0b', '\ud800', 'a\udc00', '\udc00\ud800']
const AWKWARD = [
  ...['', ' ', 'a', 'A', 'a ', 'x/y', 'x:y', 'a.b', 'a_b', 'a%b', '__proto__', 'a\r\nb'],
  ...['7', '07', '7.0', '1e3', 'true', 'null', 'NULL', '\\', '\\x41', '{a,b}', '"', '$1', '?'],
  ...["'); drop table atoms; --", '\u00e9', 'e\u0301', '\ufeffa', '\ufffd', '\uffff'],
  ...['k\uff5e', 'k\u{1f680}', '\u{10ffff}'],
]

/** Compares without `toEqual`, which would print megabytes on a failure. */
async function expectExact(atom: Atom, strings: string[]): Promise<void> {
  const ids = strings.map((_, i) => i)
  const same = (found: string[]) => strings.map((string, i) => string === found[i])
  const all = strings.map(() => true)
  expect(await atom.ids(strings)).toEqual(ids)
  expect(same(await atom.strs(ids))).toEqual(all)
  expect(same(await atom.names())).toEqual(all)
  for (const id of ids) {
    expect([await atom.id(strings[id]), await atom.lookup(strings[id])]).toEqual([id, id])
    expect((await atom.str(id)) === strings[id]).toBe(true)
  }
}

/** What an atom holds, and what it refuses. */
export function stringCases({ open, strings }: Subject): void {
  test('strings that an engine might confuse stay distinct and exact', async () => {
    await expectExact(await open(), AWKWARD)
  })

  test('10,000 random characters are a string like any other', async () => {
    const length = { minLength: 10_000, maxLength: 10_000 }
    const [codes] = fc.sample(fc.array(fc.integer({ min: 1, max: 0xd7ff }), length), 1)
    const text = String.fromCharCode(...codes)
    await expectExact(await open(), [text, `${text}a`, `${text}b`])
  })

  test('a string of 16 MiB is held', async () => {
    await expectExact(await open(), [`${'x'.repeat(LIMIT - 2)}\u00e9`])
  })

  const tooLong = () => `${'x'.repeat(LIMIT - 1)}\u00e9`
  if (strings === 'any') {
    test('NUL, lone surrogates and more than 16 MiB are held', async () => {
      await expectExact(await open(), ['\ufffd', 'a', ...UNSTORABLE, tooLong()])
    })
    return
  }

  test('NUL, lone surrogates and more than 16 MiB are INVALID_KEY, and never found', async () => {
    const atom = await open()
    // What an engine would turn the bad strings into.
    const lookalikes = ['', 'a', '\ufffd', 'a\ufffd', '\ufffd\ufffd']
    await atom.ids(lookalikes)
    for (const bad of [...UNSTORABLE, tooLong()]) {
      await fails(() => atom.id(bad), 'INVALID_KEY', /^id: .{1,200}$/)
      await fails(() => atom.ids(['new', bad]), 'INVALID_KEY')
      await fails(() => atom.map(bad, 9), 'INVALID_KEY')
      for (const name of ['deserialize', 'load', 'merge'] as const) {
        await fails(() => atom[name](new Map([['new', 8]]).set(bad, 9)), 'INVALID_KEY')
      }
      expect([await atom.lookup(bad), await atom.exists(bad)]).toEqual([undefined, false])
    }
    expect(await atom.names()).toEqual(lookalikes)
  })
}
