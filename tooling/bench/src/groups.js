import { readdirSync } from 'node:fs'

const folder = new URL('../groups/', import.meta.url)

export function groupNames() {
  return readdirSync(folder)
    .map((file) => file.replace(/\.js$/, ''))
    .sort()
}

/** With `copy`, the file is compiled anew, so that its call sites have seen no other item yet. */
export async function loadGroup(name, copy = '') {
  return { name, ...(await import(new URL(`${name}.js${copy && `?${copy}`}`, folder))).default }
}
