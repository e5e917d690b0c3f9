import { flush, PortSource, tie } from '@x/tie'

const state = await tie({ notes: [] as string[] }, new PortSource(self), { merge: true })

async function answer() {
  // Hears of the page's latest edit first.
  await flush(state)
  state.notes.push(`worker saw ${state.notes.at(-1)}`)
  await flush(state)
  self.postMessage('answered')
}

addEventListener('message', ({ data }) => data === 'again' && answer())
await answer()
