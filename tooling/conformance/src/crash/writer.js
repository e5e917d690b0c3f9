// Takes the steps of a workload until it is killed. It prints a byte when it is about to open the
// store, and one for each step that has returned.

import { writeSync } from 'node:fs'
import { stacker, WORKLOADS } from './workloads.js'

const { kind, module, name, place, first } = JSON.parse(process.argv[2])
const { step, layers } = WORKLOADS[kind]
const [stack, { [name]: Engine }] = await Promise.all([stacker(layers), import(module)])

let n = first
Date.now = () => n
writeSync(1, '.')
const subject = stack(new Engine(...place))
for (; ; n++) {
  await step(subject, n)
  writeSync(1, '.')
}
