// Another process that writes: each message is a list of pairs to store one by one.
import { openArray } from './feed.js'

const array = await openArray(JSON.parse(process.argv[2]))
await array.size()
process.on('message', async (pairs) => {
  for (const [key, value] of pairs) await array.setv(key, value)
  process.send('written')
})
process.on('disconnect', () => array.close())
process.send('ready')
