import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { onTestFinished } from 'vitest'
import { url } from './support.js'

/**
 * A loopback relay to a server of the tests. With `state.silent` it passes nothing on, and with
 * `state.cutAfter` it hangs up once it has passed on that text. `strand(how)` spoils the connections
 * that are open now: they go `'silent'`, turn `'deaf'` to answers, or `'hang up'` on their next use.
 */
export async function openRelay(target = url) {
  const state = { silent: false, cutAfter: undefined, connections: 0 }
  const { hostname, port } = new URL(target)
  const pairs = []
  const listener = createServer((near) => {
    const far = connect(Number(port || 5432), hostname)
    const pair = { near, far, how: undefined }
    let cut = false
    pairs.push(pair)
    state.connections++
    for (const socket of [near, far]) socket.setNoDelay().on('error', () => {})
    near.on('close', () => far.destroy())
    near.on('data', (bytes) => {
      cut ||= state.cutAfter !== undefined && bytes.includes(state.cutAfter)
      if (pair.how === 'hang up') near.end()
      else if (!state.silent && pair.how !== 'silent') far.write(bytes)
    })
    far.on('data', (bytes) => {
      if (cut) near.destroy()
      else if (!pair.how) near.write(bytes)
    })
  })
  await once(listener.listen(0, '127.0.0.1'), 'listening')
  const close = () => {
    for (const { near, far } of pairs) for (const socket of [near, far]) socket.destroy()
    return new Promise((resolve) => listener.close(resolve))
  }
  onTestFinished(close)
  const strand = (how) => {
    for (const pair of pairs) pair.how = how
  }
  const host = `127.0.0.1:${listener.address().port}`
  return { state, strand, close, url: Object.assign(new URL(target), { host }).href }
}
