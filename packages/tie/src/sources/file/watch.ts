import * as fs from 'node:fs'
import { basename, dirname } from 'node:path'
import { quietly, realPathOf, statsOf } from './disk.js'

/** Network disks and some container mounts send no events, so the file is polled as well. */
const POLL_MS = 500

/** Calls `changed` when a file may have changed, without keeping the process alive. Gives `stop`. */
export function watch(path: string, changed: () => void): () => void {
  // A file that is replaced takes its watch with it, so it is the folder that is watched.
  const watcher = quietly(() => {
    const real = realPathOf(path)
    const events = fs.watch(dirname(real), { persistent: false }, (_, name) => {
      if (name === null || name === basename(real)) changed()
    })
    return events.on('error', () => events.close())
  })
  const look = () => fingerprintOf(quietly(() => statsOf(path)))
  let last = look()
  const timer = setInterval(() => {
    const now = look()
    if (now !== last) changed()
    last = now
  }, POLL_MS)
  timer.unref?.()
  return () => {
    watcher?.close()
    clearInterval(timer)
  }
}

/** Differs once a file has been written, replaced or removed. */
export function fingerprintOf(stats: fs.Stats | undefined): string {
  return stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}` : ''
}
