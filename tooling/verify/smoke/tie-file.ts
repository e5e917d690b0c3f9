import { flush, tie, untie } from '@x/tie'
import { FileSource } from '@x/tie/file'
import { equal, fails, type Place } from './expect.js'

export async function smoke({ folder }: Place) {
  const open = () => tie({ note: '' }, new FileSource(`${folder}/tie.jsonl`), { merge: true })
  const first = open()
  // Enough to make the journal compact itself.
  for (let i = 0; i <= 3000; i++) first.note = `${i}`.padStart(1000)
  await flush(first)
  await fails('BUSY', open)
  untie(first)

  const second = open()
  equal(second.note.trim(), '3000')
  untie(second)
  return second
}
