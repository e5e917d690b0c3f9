import { StrictMode } from 'react'
import { createRoot } from 'react-dom/client'
import { state, useCurrent } from './state.js'

function add(form: FormData) {
  const title = String(form.get('title')).trim()
  if (title) state.todos.push({ id: crypto.randomUUID(), title, done: false })
}

function setDone(id: string, done: boolean) {
  const todo = state.todos.find((todo) => todo.id === id)
  if (todo) todo.done = done
}

function remove(id: string) {
  state.todos = state.todos.filter((todo) => todo.id !== id)
}

function App() {
  const { todos } = useCurrent()
  return (
    <>
      <h1>To do</h1>
      <form action={add}>
        <input name="title" aria-label="New item" placeholder="What needs doing?" />
        <button type="submit">Add</button>
      </form>
      <ul>
        {todos.map(({ id, title, done }) => (
          <li key={id}>
            <label>
              <input type="checkbox" checked={done} onChange={() => setDone(id, !done)} /> {title}
            </label>
            <button type="button" aria-label={`Remove ${title}`} onClick={() => remove(id)}>
              ×
            </button>
          </li>
        ))}
      </ul>
      <footer>{todos.filter((todo) => !todo.done).length} left</footer>
    </>
  )
}

createRoot(document.querySelector('#app') as Element).render(
  <StrictMode>
    <App />
  </StrictMode>,
)
