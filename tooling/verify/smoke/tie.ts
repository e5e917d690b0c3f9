import { batch, ObjectSource, snapshot, tie, untie } from '@x/tie'
import { equal, fails } from './expect.js'

export async function smoke(_: unknown) {
  const mirror = new Map<string, unknown>([['theme', 'light']])
  const defaults = { theme: 'dark', recent: ['a'] }
  const settings = tie(defaults, new ObjectSource(mirror), { merge: true })
  settings.recent.push('b')
  equal(mirror.get('recent'), ['a', 'b'])
  await fails('INVALID_VALUE', () =>
    batch(settings, () => {
      settings.recent.pop()
      // @ts-expect-error it is a string
      settings.theme = Number.NaN
    }),
  )
  untie(settings)
  equal(snapshot(settings), { theme: 'light', recent: ['a', 'b'] })
  return settings
}
