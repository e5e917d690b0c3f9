import { subscribe } from '@x/tie'
import { path, settings } from './settings.js'

function greet() {
  console.log(`${settings.greeting}, ${settings.names.join(' and ') || 'nobody'}!`)
}

console.log(`Following ${path}`)
greet()
subscribe(settings, greet)

// A tie never keeps a process alive. A real daemon has a server or a timer that does.
setInterval(() => {}, 60_000)
