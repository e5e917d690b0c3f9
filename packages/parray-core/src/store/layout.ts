// The rules by which every store records the layers of a table, and lets them change.

import { fault, show } from '@x/internal/errors'
import type { Layout } from './contract.js'

/** The layers, in the order in which they stack. */
export const LAYERS = ['list', 'mtime', 'expiry', 'feed', 'multi'] as const

/** A feed keeps a record of its own, since release 1.0.0 would erase its name from this one. */
const RECORDED = ['list', 'mtime', 'expiry', 'multi'] as const

/** The layers as a table records them: their names in order, with spaces between. */
export function layersText(layout: Layout): string {
  return RECORDED.filter((name) => layout[name]).join(' ')
}

/**
 * The reverse of `layersText`. An unknown name is `BAD_SCHEMA`, since the table may hold what only a
 * later release understands. `subject` names the table in that error.
 */
export function parseLayers(text: string, subject = 'the table'): Layout {
  const layout: { -readonly [Name in keyof Layout]: Layout[Name] } = {
    list: false,
    mtime: false,
    multi: false,
  }
  for (const name of text.split(' ').filter(Boolean)) {
    const known = RECORDED.find((layer) => layer === name)
    if (!known) {
      const problem = `has the layer ${show(name)}, which this release does not know`
      throw fault('BAD_SCHEMA', `${subject} ${problem}: upgrade the store's package`)
    }
    layout[known] = true
  }
  return layout
}

/**
 * The layout of a table that has `stored` and is now used with `wanted`: the layers of both. `mtime`
 * may come and go, and `expiry` may come. Any other difference is `BAD_SCHEMA`, as data
 * would be misread or hidden.
 */
export function mergeLayouts(subject: string, stored: Layout | undefined, wanted: Layout): Layout {
  for (const name of ['list', 'expiry', 'multi'] as const) {
    if (!stored || !stored[name] === !wanted[name] || (name === 'expiry' && wanted.expiry)) continue
    const [was, is] = stored[name] ? ['with', 'without'] : ['without', 'with']
    throw fault('BAD_SCHEMA', `${subject} was made ${was} ${name}(), and is opened ${is} it`)
  }
  return parseLayers(RECORDED.filter((name) => stored?.[name] || wanted[name]).join(' '))
}
