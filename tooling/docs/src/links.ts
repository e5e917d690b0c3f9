import { posix } from 'node:path'
import type { Page } from './markdown.js'
import { files } from './repository.js'

/** The relative links of a page that lead to no tracked file or folder, or to no heading. */
export function brokenLinks(page: Page, pages: Page[]): string[] {
  return page.links.filter((link) => {
    if (/^[a-z]+:/i.test(link)) return false
    const [target, anchor] = link.split('#').map(decodeURIComponent)
    const path = target ? posix.join(posix.dirname(page.path), target, '.') : page.path
    if (!anchor) return !files.some((file) => `${file}/`.startsWith(path === '.' ? '' : `${path}/`))
    const shown = [path, posix.join(path, 'README.md')]
    return !pages.some((other) => shown.includes(other.path) && other.anchors.includes(anchor))
  })
}
