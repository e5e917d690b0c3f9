import { expect, test } from 'vitest'
import { brokenLinks } from '../src/links.js'
import { parsePage, trackedPages } from '../src/markdown.js'
import { manifests } from '../src/repository.js'

const pages = trackedPages()

test('every relative link leads to a file, a folder or a heading', () => {
  const broken = pages.flatMap((page) =>
    brokenLinks(page, pages).map((link) => `${page.path}: ${link}`),
  )
  expect(broken).toEqual([])
})

test('every published package has a README with a program in it', () => {
  const shown = pages.filter(({ blocks }) => blocks.some(({ language }) => language === 'ts'))
  const published = manifests.filter((manifest) => !manifest.private)
  expect(published.length).toBeGreaterThan(0)
  for (const { folder } of published) {
    expect(shown.map(({ path }) => path)).toContain(`${folder}/README.md`)
  }
})

test('brokenLinks finds a missing file, folder, image and heading', () => {
  const good = ['../LICENSE', '../packages/', '..', '../packages/queue#api', '#the-atn-call']
  const bad = ['../LICENS', '../packages/que', '../packages/queue#nothing', '#api', '../../x']
  const links = [...good, ...bad].map((link) => `[text](${link})`).join(' ')
  const page = parsePage('docs/sample.md', `## The \`at(n)\` call\n\n${links} ![](gone.svg)`)
  expect(brokenLinks(page, [page, ...pages])).toEqual([...bad, 'gone.svg'])
})
