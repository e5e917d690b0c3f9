// A tab or a worker that browser-tie.test.js drives through these globals.
import * as x from '@x/tie'

const errors: unknown[] = []
const onError = (error: unknown) => errors.push(error)

/** Ties the global `t`. */
async function start(kind: 'indexedDB' | 'localStorage', options: x.TieOptions = {}) {
  const source =
    kind === 'indexedDB'
      ? new x.IndexedDbSource('app')
      : new x.WebStorageSource(Reflect.get(globalThis, kind), 'app:')
  Object.assign(globalThis, { t: await x.tie({}, source, { onError, ...options }) })
}

Object.assign(globalThis, { x, errors, start })
