interface Settings {
  theme: string
  runs: number
  /** What the worker did in the last few runs. */
  recent: string[]
}

export const defaults = (): Settings => ({ theme: 'dark', runs: 0, recent: [] })
