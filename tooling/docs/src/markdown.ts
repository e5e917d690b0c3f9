import Slugger from 'github-slugger'
import { marked, type Token } from 'marked'
import { files, read } from './repository.js'

export interface Block {
  path: string
  /** The line of the opening fence, so that line `n` of the text is `line + n` of the page. */
  line: number
  /** The first word after the fence, or `''`. */
  language: string
  /** The other words after the fence. */
  tags: string[]
  text: string
}

export interface Page {
  path: string
  blocks: Block[]
  /** The text of each piece of inline code. */
  spans: string[]
  /** The targets of links and images. */
  links: string[]
  /** The anchors of the headings, as GitHub makes them. */
  anchors: string[]
}

export function parsePage(path: string, source: string): Page {
  const page: Page = { path, blocks: [], spans: [], links: [], anchors: [] }
  const slugger = new Slugger()
  const lines = source.split('\n')
  let next = 0
  marked.walkTokens(marked.lexer(source), (token) => {
    if (token.type === 'code') {
      // Tokens have no positions, and those in lists and quotes have lost their indentation.
      const own = token.raw.trim().split('\n')
      const at = lines.findIndex((line, i) => i >= next && line.endsWith(own[0]))
      next = at + own.length
      const [language, ...tags] = (token.lang ?? '').split(/\s+/)
      page.blocks.push({ path, line: at + 1, language, tags, text: token.text })
    }
    if (token.type === 'codespan') page.spans.push(token.text)
    if (token.type === 'link' || token.type === 'image') page.links.push(token.href)
    if (token.type === 'heading') page.anchors.push(slugger.slug(plainText(token)))
    if (token.type === 'html') {
      for (const [, href] of token.raw.matchAll(/\b(?:href|src)="(.*?)"/g)) page.links.push(href)
    }
  })
  return page
}

function plainText(token: Token): string {
  if ('tokens' in token && token.tokens) return token.tokens.map(plainText).join('')
  return 'text' in token && token.type !== 'html' ? token.text : ''
}

/** Every Markdown file that git tracks. */
export const trackedPages = () =>
  files.filter((path) => path.endsWith('.md')).map((path) => parsePage(path, read(path)))
