import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { tie } from '@x/tie'
import { JsonFileSource } from '@x/tie/file'

export const path = process.env.SETTINGS_FILE ?? join(tmpdir(), 'x-settings', 'settings.json')

const defaults = { greeting: 'Hello', names: [] as string[], commands: 0 }

/** With `shared`, every process that imports this has the same object, and so does an editor. */
export const settings = tie({}, new JsonFileSource(path), {
  defaults,
  shared: true,
  onError: (error) => console.error(String(error)),
})
