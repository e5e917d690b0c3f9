import { MemoryStore, parray } from '@x/parray-core'
import { list } from '@x/parray-list'
import { equal, fails } from './expect.js'

export async function smoke(_: unknown) {
  const labels = list(parray<string>(new MemoryStore()))
  labels.append('T-1', 'bug', 'ui', 'bug')
  labels.append('T-2', 'bug')
  labels.remove('T-1', 'bug')
  equal(labels.value('bug'), new Map([['T-2', ['bug']]]))
  equal(labels.at('T-1', -1), 'ui')
  await fails('NOT_FOUND', () => labels.length('T-3'))
  return labels
}
