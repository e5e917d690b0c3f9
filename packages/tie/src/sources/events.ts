/** The part of a `StorageEvent` that is used. */
type Listener = (event: { key?: string | null }) => void

interface Page {
  addEventListener?(type: string, listener: Listener): void
  removeEventListener?(type: string, listener: Listener): void
}

/**
 * Listens to events of the page, if there is one, and gives a function that stops. Shared sources
 * listen to `visibilitychange`, because a page in the back/forward cache misses notifications.
 */
export function listenToPage(types: string[], listener: Listener): () => void {
  const page = globalThis as Page
  for (const type of types) page.addEventListener?.(type, listener)
  return () => {
    for (const type of types) page.removeEventListener?.(type, listener)
  }
}
