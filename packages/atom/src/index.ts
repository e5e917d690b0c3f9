export type { Mode } from '@x/internal/mode'
export { type CacheOptions, cached } from './cached.js'
export type { Atom, AtomDictionary } from './contract.js'
export { MemoryAtom } from './memory-atom.js'
