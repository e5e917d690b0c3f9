import { parseArgs } from 'node:util'
import { snapshot, transaction } from '@x/tie'
import { settings } from './settings.js'

const { values, positionals } = parseArgs({
  options: { greeting: { type: 'string' } },
  allowPositionals: true,
})

// One save, with no other writer between reading the count and writing it.
transaction(settings, () => {
  if (values.greeting) settings.greeting = values.greeting
  settings.names.push(...positionals)
  settings.commands++
})

console.log(snapshot(settings))
