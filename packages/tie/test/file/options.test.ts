import * as fs from 'node:fs'
import { dirname, join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { FileSource, GrowFileSource, JsonFileSource } from '../../src/file.js'
import { flush, snapshot, tie, untie } from '../../src/index.js'
import { fault, run, tempFile } from '../helpers.js'
import { needsPosix, open, text, until } from './helpers.js'

describe.each([FileSource, GrowFileSource, JsonFileSource].map((S) => [S.name, S]))(
  '%s',
  (name, Source) => {
    function saved(content, path = tempFile()) {
      untie(tie(content, new Source(path), { mode: 'save' }))
      return path
    }

    test('readOnly opens beside a holder, and writes nothing', async () => {
      const path = saved({ list: [1] })
      const before = text(path)
      const holder = open(Source, path)
      const source = new Source(path, { readOnly: true })
      const t = tie({ extra: 1 }, source, { merge: true })
      untie(holder)
      expect(() => t.list.push(2)).toThrow(fault('INVALID_ARGUMENT'))
      expect(() => source.setv('a', 1)).toThrow(fault('INVALID_ARGUMENT', 'readOnly'))
      expect(snapshot(t)).toEqual({ extra: 1, list: [1] })
      await flush(t)
      expect([text(path), fs.readdirSync(dirname(path))]).toEqual([before, ['data.jsonl']])
      untie(t)
    })

    test('readOnly opens in a read-only folder', async (context) => {
      needsPosix(context, 'permission bits')
      const path = saved({ a: 1 })
      fs.chmodSync(path, 0o444)
      fs.chmodSync(dirname(path), 0o555)
      const { stdout } = await run('read-only', name, path)
      fs.chmodSync(dirname(path), 0o700)
      expect(stdout).toBe('{"a":1}\n')
    })

    test('readOnly with shared follows a holder, from before the folder exists', async () => {
      const path = join(tempFile('app'), 'data')
      const reader = open(Source, path, { shared: true }, { readOnly: true })
      expect([snapshot(reader), fs.existsSync(dirname(path))]).toEqual([{}, false])
      const holder = open(Source, path)
      holder.list = [1]
      await until(() => reader.list)
      holder.list.push(2)
      await until(() => reader.list.length === 2)
    })

    test('readOnly with shared follows a symbolic link that is swapped', async (context) => {
      needsPosix(context, 'symbolic links for ordinary users')
      const link = tempFile()
      fs.symlinkSync(saved({ n: 1 }), link)
      const reader = open(Source, link, { shared: true }, { readOnly: true })
      fs.symlinkSync(saved({ n: 2 }), `${link}.new`)
      fs.renameSync(`${link}.new`, link)
      await until(() => reader.n === 2)
    })

    test.for([0o600, 0o666])('mode %i is that of a new file, and of no other', (mode, context) => {
      needsPosix(context, 'permission bits')
      const path = tempFile()
      for (const options of [{ mode }, { mode: 0o640 }]) {
        const t = open(Source, path, {}, options)
        for (let i = 0; i < 3; i++) t.big = `${i}`.padEnd(200_000)
        untie(t)
        expect(fs.statSync(path).mode & 0o777).toBe(mode)
      }
    })

    test.each([
      'utf8',
      { readonly: true },
      { readOnly: 1 },
      { mode: '600' },
      { mode: 600 },
      { mode: 'save' },
    ])('refuses the options %j', (options) => {
      expect(() => new Source('a', options)).toThrow(fault('INVALID_ARGUMENT', name))
    })
  },
)
