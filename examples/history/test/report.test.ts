import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import {
  answers,
  attempt,
  commit,
  counts,
  folder,
  git,
  indexOf,
  repository,
  rerun,
  run,
  SMALL,
} from './support.js'

describe('report', () => {
  test('answers the four questions', async () => {
    const path = repository(SMALL)
    expect(await attempt([path, '--days', '7', '--top', '3'])).toEqual({
      status: 0,
      stderr: '',
      stdout: `Repository  ${path}
Index       ${indexOf(path)}
Read        5 new commits

Most changed, of 4 files
       3  a.txt
       2  src/c.txt
       1  b.txt

Busiest week
  3 commits in the 7 days from 2024-01-26

Changed within 7 days of the last commit: 3 files
  2024-01-27  src/c.txt
  2024-01-27  d.txt
  2024-01-26  a.txt

Changed by Author B: 3 files
       2  src/c.txt
       1  a.txt
       1  d.txt
`,
    })
  })

  test('suggests the nearest names when --author finds none', async () => {
    const authors = ['Autör Long-Name', 'Author A', 'Author B', 'builder[bot]']
    const path = repository(authors.map((by) => ({ by, files: ['a'] })))
    const suggestion = async (name) => (await run(path, '--author', name)).split(': 0 files\n')[1]
    expect(await suggestion('author b')).toBe('  Did you mean "Author B"?\n')
    expect(await suggestion('autor long')).toBe('  Did you mean "Autör Long-Name"?\n')
    expect(await suggestion('Authur')).toBe('  Did you mean "Author A" or "Author B"?\n')
    expect(await suggestion('Nobody')).toBe('')
  })

  test('takes commit times in any order', async () => {
    const path = repository([40, 3, 90, 9, 5].map((on) => ({ on, files: ['a'] })))
    const output = await run(path)
    expect(output).toContain('3 commits in the 7 days from 2024-01-03')
    expect(output).toContain('2024-03-30  a')
  })

  test('takes the first and the last of times', async () => {
    const path = repository([-19_722.5, 1e9].map((on) => ({ on, files: [`${on}`] })))
    const output = await run(path)
    expect(output).toContain('1 commit in the 7 days from 1970-01-01')
    expect(output).toContain('9999-12-31  1000000000')
  })

  test('takes commits that change no file', async () => {
    expect(await run(repository([{}, {}]))).toMatch(/of 0 files\n\nBusiest week\n {2}2 commits/)
  })

  test('counts a rename for both names, and keeps deleted files', async () => {
    const path = repository([{ files: ['old', 'gone'] }, { more: ['R old new', 'D gone'] }])
    await run(path)
    expect(await counts(path)).toEqual({ old: 2, new: 1, gone: 2 })
  })
})

describe('names', () => {
  test('of files are stored as they are', async () => {
    const files = [
      '\nfirst',
      'a b',
      'a\nb',
      '*',
      '[a-z]?',
      'b\\',
      '"q"',
      'é/日本語/🎉',
      '-n',
      'HEAD',
      '__proto__',
      'days',
    ]
    const path = repository([{ files }, { files }])
    await run(path)
    expect(await counts(path)).toEqual(Object.fromEntries(files.map((file) => [file, 2])))
  })

  test('of files that are not UTF-8 stay distinct', async () => {
    const path = repository([
      { files: ['café', 'cafè'].map((name) => Buffer.from(name, 'latin1')) },
    ])
    await run(path)
    expect(await counts(path)).toEqual({ 'caf\\xe8': 1, 'caf\\xe9': 1 })
  })

  test('of files may be longer than those of documents', async () => {
    const [fits, over, far] = ['é'.repeat(256), `${'é'.repeat(256)}a`, `${'dir/'.repeat(900)}a`]
    const path = repository([{ files: [fits, over, far] }])
    await run(path)
    commit(path, [{ files: [over, far] }, { files: [far] }])
    expect(await rerun(path)).toContain(`3  ${far}\n       2  ${over}\n       1  ${fits}\n`)
  })

  test.each(['builder[bot]', 'Author *', 'Author ?', 'Team\\Author', 'Autör', ''])(
    'of authors are no patterns: %j',
    async (name) => {
      const others = ['builderb', 'Author B', 'TeamAuthor'].map((by) => ({ by, files: ['other'] }))
      const path = repository([{ by: name, files: ['own'] }, ...others])
      expect(await run(path, '--author', name)).toContain(
        `Changed by ${name}: 1 file\n       1  own\n`,
      )
    },
  )

  test('cannot control the terminal', async () => {
    const path = repository([{ by: 'Author\x1b[2J A', files: ['a\x1b]0;b\x07\r\n\x9b\u202ec'] }])
    const output = await run(path)
    expect(output).toContain('Changed by Author\\u001b[2J A')
    expect(output).toContain('  a\\u001b]0;b\\u0007\\u000d\\u000a\\u009b\\u202ec\n')
    expect(output.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u)
    expect((await attempt([join(path, '\x1b[2J')])).stderr).toContain('\\u001b[2J does not exist')
  })
})

test("the user's git settings change nothing", async () => {
  const path = repository([...SMALL, { files: ['é'], more: ['R b.txt e.txt'], by: 'Autör' }])
  // With log.showSignature, git prints a verdict on this signature, or that it cannot run gpg.
  const signature = 'gpgsig -----BEGIN PGP SIGNATURE-----\n \n AAAA\n -----END PGP SIGNATURE-----'
  const signed = join(folder(), 'commit')
  writeFileSync(signed, `${git(path, 'cat-file', 'commit', 'HEAD')}\n${signature}\n\nSigned\n`)
  git(path, 'update-ref', 'HEAD', git(path, 'hash-object', '-t', 'commit', '-w', signed))
  git(path, 'notes', 'add', '-m', 'A note')
  const expected = answers(await run(path, '--db', join(folder(), 'plain.db')))
  const settings = {
    'log.showSignature': 'true',
    'gpg.program': 'false',
    'log.showRoot': 'false',
    'log.decorate': 'full',
    'log.diffMerges': 'first-parent',
    'log.date': 'relative',
    'format.pretty': 'oneline',
    'core.quotepath': 'true',
    'color.ui': 'always',
    'diff.renames': 'copies',
    'diff.relative': 'true',
    'i18n.logOutputEncoding': 'ISO-8859-1',
  }
  for (const setting of Object.entries(settings)) git(path, 'config', ...setting)
  expect(answers(await run(path))).toBe(expected)
})
