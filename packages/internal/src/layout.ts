import { fault } from './errors.js'

interface Layout {
  readonly list: boolean
  readonly mtime: boolean
  readonly multi: boolean
}

/** The layers, in the order in which they stack. */
export const LAYERS = ['list', 'mtime', 'multi'] as const

/** The layers as a table records them: their names in order, with spaces between. */
export function layersText(layout: Layout): string {
  return LAYERS.filter((name) => layout[name]).join(' ')
}

/** The reverse of `layersText`. */
export function parseLayers(text: string): Layout {
  const has = (name: string) => text.split(' ').includes(name)
  return { list: has('list'), mtime: has('mtime'), multi: has('multi') }
}

/**
 * The layout of a table that has `stored` and is now used with `wanted`. Times are always kept, so
 * `mtime` may come and go. Without the same `list` and `multi`, data would be misread or hidden.
 */
export function mergeLayouts(subject: string, stored: Layout | undefined, wanted: Layout): Layout {
  if (!stored) return wanted
  for (const name of ['list', 'multi'] as const) {
    if (stored[name] !== wanted[name]) {
      const [was, is] = stored[name] ? ['with', 'without'] : ['without', 'with']
      throw fault('BAD_SCHEMA', `${subject} was made ${was} ${name}(), and is opened ${is} it`)
    }
  }
  return wanted.mtime ? wanted : stored
}
