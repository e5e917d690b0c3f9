import { flush, tie, transaction, untie } from '@x/tie'
import { FileSource, JsonFileSource } from '@x/tie/file'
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

  const share = () =>
    tie({}, new JsonFileSource(`${folder}/tie.json`), { defaults: { runs: 0 }, shared: true })
  const sharers = [share(), share()]
  for (const sharer of sharers) transaction(sharer, () => sharer.runs++)
  equal(sharers[1]?.runs, 2)
  for (const sharer of sharers) untie(sharer)
  return second
}
