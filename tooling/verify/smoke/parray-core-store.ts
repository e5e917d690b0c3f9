import { layersText, mergeLayouts, parseLayers } from '@x/parray-core/store'
import { equal, fails } from './expect.js'

export async function smoke(_: unknown) {
  const layout = mergeLayouts('the table', parseLayers('list'), parseLayers('list mtime'))
  equal(layersText(layout), 'list mtime')
  await fails('BAD_SCHEMA', () => parseLayers('list unknown'))
  return layout
}
