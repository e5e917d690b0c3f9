// The parts of IndexedDB that are used. The DOM's own types would reach every file of the package.

interface Failure {
  name: string
  message: string
}

export interface Request<T> {
  result: T
  error: Failure | null
  onsuccess: (() => void) | null
  onerror: (() => void) | null
}

export interface ObjectStore {
  count(): Request<number>
  get(key: string): Request<unknown>
  getAll(range: unknown): Request<unknown[]>
  put(value: unknown, key: string | number): unknown
  delete(range: unknown): unknown
}

export interface Transaction {
  error: Failure | null
  oncomplete: (() => void) | null
  onabort: (() => void) | null
  objectStore(name: string): ObjectStore
  commit?(): void
  abort(): void
}

export interface Database {
  objectStoreNames: { contains(name: string): boolean }
  onclose: (() => void) | null
  onversionchange: (() => void) | null
  createObjectStore(name: string): ObjectStore
  transaction(store: string, mode: string, options: { durability: string }): Transaction
  close(): void
}

export interface Factory {
  open(name: string, version: number): Request<Database> & { onupgradeneeded: (() => void) | null }
}

declare const IDBKeyRange: {
  bound(lower: number, upper: number, lowerOpen: boolean, upperOpen: boolean): unknown
}

/** The keys from `start` up to but excluding `end`, which must be greater. */
export function keyRange(start: number, end: number): unknown {
  return IDBKeyRange.bound(start, end, false, true)
}

/** The result of a request. Awaiting it keeps the transaction active; awaiting anything else ends it. */
export function resultOf<T>(request: Request<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result)
    request.onerror = () => reject(request.error)
  })
}
