import { parray } from '@x/parray-core'
import { list } from '@x/parray-list'
import { mtime } from '@x/parray-mtime'
import { multi } from '@x/parray-multi'
import { SqliteStore } from '@x/sqlite/parray'
import { tie, untie } from '@x/tie'
import { equal, fails, type Place } from './expect.js'

export async function smoke({ folder }: Place) {
  using tickets = multi(mtime(list(parray<string>(new SqliteStore(`${folder}/tickets.db`)))))
  tickets.open('T-1').setv('labels', ['bug'], 1000)

  const ticket = tie({ labels: ['ui'] }, tickets.open('T-2'), { merge: true })
  ticket.labels.push('bug')
  untie(ticket)

  const found = [...tickets.scan({ key: 'labels', value: '*u?', after: 1000 })]
  equal(
    found.map(({ doc, value }) => ({ doc, value })),
    [{ doc: 'T-2', value: ['ui', 'bug'] }],
  )
  // @ts-expect-error the layers are in the wrong order
  await fails('INVALID_ARGUMENT', () => list(tickets))
  return tickets
}
