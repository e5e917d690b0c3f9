import { current, IndexedDbSource, subscribe, tie } from '@x/tie'
import { useSyncExternalStore } from 'react'

interface Todo {
  id: string
  title: string
  done: boolean
}

function showError(error: unknown) {
  document.querySelector('#error')?.replaceChildren(String(error))
}

/** Edit this: it saves itself, and the other tabs follow. */
export const state = await tie({}, new IndexedDbSource('x-todo'), {
  defaults: { todos: [] as Todo[] },
  shared: true,
  onError: showError,
})

const onChange = (redraw: () => void) => subscribe(state, redraw)

/** Render this: a frozen copy of `state`, renewed at each edit in any tab. */
export const useCurrent = () => useSyncExternalStore(onChange, () => current(state))
