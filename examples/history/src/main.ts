import { Repository } from './git.js'
import { openHistory } from './history.js'
import { readOptions, USAGE } from './options.js'
import { report } from './report.js'
import { openStore } from './store.js'
import { count, endProgress, print, printable } from './terminal.js'
import { update } from './update.js'

async function main(): Promise<void> {
  const options = readOptions()
  if (options.help) return console.log(USAGE)

  const repository = new Repository(options.path)
  const head = await repository.head()
  if (!head) return print(`${repository.root} has no commits on its current branch.`)

  const [store, place] = openStore(options, repository)
  await using history = openHistory(store)

  const { read, rebuilt } = await update(history, repository, head).finally(endProgress)
  print(`Repository  ${repository.root}`)
  print(`Index       ${place}`)
  print(`Read        ${count(read, rebuilt ? 'commit' : 'new commit')}`)
  if (rebuilt) print('The history is not the one indexed before, so the index was rebuilt.')
  if (repository.isShallow())
    print('In a shallow clone, the oldest commit seems to add every file.')
  await report(history, head, options)
}

main().catch((error: Error) => {
  console.error(`history: ${printable(error.message.replace(/\s*\n\s*/g, ' '))}`)
  process.exitCode = 1
})
