import type { Atom, Mode } from '@x/atom'
import { afterEach, expect } from 'vitest'

/**
 * Opens an atom. `place` is a short name, fit for a table or a file, and is new for each test. An atom
 * opened at a new place is empty.
 */
export type AtomFactory = (place: string) => Atom | Promise<Atom>

/** What an atom is and can hold. */
export interface AtomTraits {
  mode: Mode
  /** `'any'` string, or what `'sql'` can hold: up to 16 MiB, without NUL or lone surrogates. */
  strings: 'any' | 'sql'
  /** Whether the atoms opened at one place are handles on the same pairs. */
  shared: boolean
}

export interface Subject extends AtomTraits {
  /** A name that no atom has been opened at. */
  place(): string
  open(place?: string): Promise<Atom>
}

let places = 0

export function harness(factory: AtomFactory, traits: AtomTraits): Subject {
  const opened: Atom[] = []
  const breaches: string[] = []
  afterEach(async () => {
    for (const atom of opened.splice(0)) await atom.close()
    expect(breaches.splice(0)).toEqual([])
  })
  const place = () => `atom_${places++}`
  return {
    ...traits,
    place,
    async open(at = place()) {
      const atom = await factory(at)
      opened.push(atom)
      return watch(atom, traits.mode, breaches)
    },
  }
}

/** Notes each call that answers or fails in the wrong mode, which `await` alone would hide. */
function watch(atom: Atom, mode: Mode, breaches: string[]): Atom {
  return new Proxy({} as Atom, {
    get(_, name) {
      const member = Reflect.get(atom, name)
      if (typeof member !== 'function') return member
      return (...args: unknown[]) => {
        try {
          const answer = member.apply(atom, args)
          const waits =
            name === 'entries' ? Symbol.asyncIterator in answer : answer instanceof Promise
          if (waits !== (mode === 'async')) breaches.push(`${String(name)} was not ${mode}`)
          return answer
        } catch (error) {
          if (mode === 'async') breaches.push(`${String(name)} threw`)
          throw error
        }
      }
    },
  })
}

/** Every pair of an atom, in its order. */
export async function pairsOf(atom: Atom): Promise<[string, number][]> {
  const pairs: [string, number][] = []
  for await (const pair of atom.entries()) pairs.push(pair)
  return pairs
}

/** Expects a call to throw or reject with this code, and with a message that matches. */
export async function fails(call: () => unknown, code: string, message = /./): Promise<void> {
  await expect((async () => call())()).rejects.toMatchObject({
    code,
    message: expect.stringMatching(message),
  })
}

/** Lets a test pass what the types forbid. */
export function wrong(value: unknown): never {
  return value as never
}
