// One of the processes of processes.ts. It never unties: a shared tie must let a script end.
import { once } from 'node:events'
import { writeSync } from 'node:fs'
import { setTimeout } from 'node:timers/promises'
import { flush, tie, transaction } from '@x/tie'

const [module, argument, id, task, times, total] = process.argv.slice(2)
const { source, close } = await (await import(module)).open(argument)
const tied = await tie({ items: [], count: 0, counts: {} }, source, {
  merge: true,
  shared: true,
  // A writer that is killed may leave half a line in a journal.
  onError: (error) => error.message.includes('unfinished line') || console.error(error),
})

const content = () => JSON.stringify({ items: tied.items, count: tied.count, counts: tied.counts })

async function step(n) {
  tied.items.push(`${id} ${n}`)
  await transaction(tied, () => {
    tied.count++
    tied.counts[id] = n
  })
}

if (task === 'count') {
  console.log('ready')
  await once(process.stdin.resume(), 'end')
  for (let n = 1; n <= Number(times); n++) await step(n)
  await flush(tied)
  while (tied.count < Number(total) || tied.items.length < Number(total)) await setTimeout(5)
} else if (task === 'churn') {
  writeSync(1, `${content()}\n`)
  // Prints the number of each step that is saved. The filler makes a journal compact often.
  for (let n = 1; ; n++) {
    tied.filler = `${id} ${n}`.padEnd(10_000, 'é')
    await step(n)
    if (source.mode === 'async') await flush(tied)
    writeSync(1, `${n}\n`)
    await setTimeout(1)
  }
}
console.log(content())
await close?.()
