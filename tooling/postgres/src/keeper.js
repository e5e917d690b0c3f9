// Stops a server and removes its folder once standard input ends. That happens however the process
// that started the server ends, even by SIGKILL.

import { spawnSync } from 'node:child_process'
import { rmSync } from 'node:fs'

const { folder, stop, options } = JSON.parse(process.argv[2])

process.stdin.resume().on('close', () => {
  spawnSync(stop[0], stop.slice(1), { ...options, stdio: 'ignore' })
  rmSync(folder, { recursive: true, force: true, maxRetries: 10 })
})
