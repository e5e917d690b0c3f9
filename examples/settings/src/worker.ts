import { parentPort } from 'node:worker_threads'
import { PortSource, tie, untie } from '@x/tie'
import { defaults } from './settings.js'

if (!parentPort) throw new Error('This is the worker. Run main.js.')

// A port is an async source, so this gives a promise. Edits are plain statements all the same.
const settings = await tie(defaults(), new PortSource(parentPort), { merge: true })

settings.recent.push(`run ${settings.runs} drew in ${settings.theme}`)
if (settings.recent.length > 3) settings.recent.shift()

// Waits until the main thread has the edits, and lets this one end.
await untie(settings)
