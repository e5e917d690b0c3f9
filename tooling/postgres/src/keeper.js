// Stops a server and removes its folder once standard input ends. That happens however the process
// that started the server ends, even by SIGKILL. The orders give either the command that stops the
// server, or one that runs it in the foreground.

import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { rmSync } from 'node:fs'

const { folder, start, stop, options } = JSON.parse(process.argv[2])
const quiet = { ...options, stdio: 'ignore' }
const server = start && spawn(start[0], start.slice(1), quiet)
const ended = server && once(server, 'exit')

process.stdin.resume().on('close', async () => {
  if (stop) spawnSync(stop[0], stop.slice(1), quiet)
  server?.kill('SIGKILL')
  await ended
  rmSync(folder, { recursive: true, force: true, maxRetries: 10 })
})
