// Assigns 100 keys through an async source whose first writes fail, and prints how many arrived.
import { setTimeout } from 'node:timers/promises'
import { tie } from '@x/tie'

let failures = Number(process.argv[2])
const saved = new Map()
const source = {
  get: async () => saved,
  async set(entries) {
    await setTimeout(5)
    if (failures-- > 0) throw new Error('the server is down')
    for (const [key, value] of entries) saved.set(key, value)
  },
  setv: (key, value) => source.set([[key, value]]),
  unsetv: async (key) => saved.delete(key),
}

process.on('exit', () => console.log(saved.size))
const tied = await tie({}, source, { onError: process.argv[3] && (() => {}) })
for (let i = 0; i < 100; i++) tied[`k${i}`] = i
