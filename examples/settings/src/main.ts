import { once } from 'node:events'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { Worker } from 'node:worker_threads'
import { serve, tie, untie } from '@x/tie'
import { FileSource } from '@x/tie/file'
import { defaults } from './settings.js'

const { values } = parseArgs({ options: { file: { type: 'string' }, theme: { type: 'string' } } })
const path = values.file ?? join(tmpdir(), 'x-settings.jsonl')

// With `merge`, the file's values win and the defaults fill in the rest.
const settings = tie(defaults(), new FileSource(path), { merge: true })

// Each of these is in the file when its line returns.
settings.runs++
if (values.theme) settings.theme = values.theme

// The worker gets the same object, and its edits are saved here.
const worker = new Worker(new URL('./worker.js', import.meta.url))
serve(settings, worker)
await once(worker, 'exit')

untie(settings)
console.log(settings)
console.log(`Saved in ${path}`)
