import { expect, test } from 'vitest'
import { layersText, mergeLayouts, parseLayers } from '../src/store.js'

const badSchema = (text) =>
  expect.objectContaining({ code: 'BAD_SCHEMA', message: expect.stringContaining(text) })
const merge = (stored, wanted) =>
  layersText(mergeLayouts('t', parseLayers(stored), parseLayers(wanted)))

test.each(['list future', 'List', 'constructor'])('the layers %j on record are refused', (text) => {
  expect(() => parseLayers(text, 'table "t"')).toThrow(badSchema('table "t" has the layer'))
})

test('a table keeps the layers that it has had, and records no feed', () => {
  expect(merge('mtime multi', 'expiry multi')).toBe('mtime expiry multi')
  expect(merge('expiry', 'mtime expiry')).toBe('mtime expiry')
  expect(layersText({ ...parseLayers('list'), feed: true })).toBe('list')
})

test.each([
  ['', 'list', 'without list()'],
  ['multi', '', 'with multi()'],
  ['expiry', 'mtime', 'with expiry()'],
])('a table with %j does not open with %j', (stored, wanted, text) => {
  expect(() => merge(stored, wanted)).toThrow(badSchema(`t was made ${text}`))
})
