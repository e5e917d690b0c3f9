import { serve, tie, WebStorageSource } from '@x/tie'
import { main } from './main.js'

const source = new WebStorageSource(localStorage, 'app:')
const state = tie({ notes: [] as string[] }, source, { merge: true })
const output = document.body.appendChild(document.createElement('output'))

function button(label: string, action: () => unknown) {
  const element = document.body.appendChild(document.createElement('button'))
  element.textContent = label
  element.onclick = async () => {
    output.value = ''
    try {
      output.value = JSON.stringify(await action())
    } catch (error) {
      output.value = String(error)
    }
  }
}

button('smoke', () => main({ folder: '', table: '', postgresUrl: '' }).then(() => 'passed'))

button('edit', () => {
  state.notes.push('page')
  return state.notes
})

button('share', async () => {
  const worker = new Worker('worker.js', { type: 'module' })
  const answer = () =>
    new Promise((resolve, reject) => {
      worker.onmessage = ({ data }) => data === 'answered' && resolve(undefined)
      worker.onerror = ({ message }) => reject(message)
    })
  const stop = serve(state, worker)
  await answer()
  state.notes.push('later')
  worker.postMessage('again')
  await answer()
  stop()
  worker.terminate()
  return state.notes
})
