import { fault, messageOf } from '@x/internal/errors'
import { toJson } from '@x/internal/json'
import { codeOf } from '../../errors.js'
import { deltaOfOperation, wholeOperation } from '../../patch/convert.js'
import { checkPatch, type Patch, parsePointer } from '../../patch/patch.js'
import type { Change, Link } from '../../state/change.js'
import { keysOf, read } from '../../state/content.js'
import { checkJson } from '../../state/limits.js'
import type { Listener, Tied } from '../../state/tied.js'
import { equal } from '../../state/values.js'
import { flush, tiedOf } from '../../tie.js'
import { formatLine, parseLine, parseTexts } from '../line.js'
import { BEHIND, checkPort, listen, type Message, notify, type Port, SHARED } from './channel.js'

/**
 * Shares a tied object with the `PortSource` at the other end of `port`. The object orders all writes
 * and saves them to its own sources. Call it once for each client. Serving stops when the function
 * returned is called, at `untie(tied)`, or when the port closes; the port is left open.
 */
export function serve(tied: object, port: Port): () => void {
  const state = tiedOf('serve', tied)
  state.checkNoBatch('serve')
  checkPort('serve', port)
  const server = new Server(state, port)
  return () => server.end()
}

/** To the object, a client is one more link, which hears of each change that has been saved. */
class Server implements Link {
  readonly source = undefined
  readonly state = 'open'
  readonly isAsync = false
  readonly writeRank = 3
  readonly merges = false
  readonly #tied: Tied
  readonly #port: Port
  #unlisten: (() => void) | undefined
  /** Whether a client without `shared` has joined, which is sent whole values. */
  #sendsValues = false
  /** How many patches a shared client has been sent, and which was the last to touch each key. */
  #version = 0
  readonly #changedAt = new Map<string, number>()
  readonly #listener: Listener = (patch, origin) => origin === this || this.#sendPatch(patch)

  constructor(tied: Tied, port: Port) {
    this.#tied = tied
    this.#port = port
    this.check({ keys: keysOf(tied.content) })
    const onMessage = (message: Message) => this.#handle(message)
    this.#unlisten = listen('serve', port, onMessage, () => this.end())
    tied.addLink(this)
    // A Worker drops what arrives before anyone listens, so an early client must ask again.
    notify(port, 'ready')
  }

  check({ keys }: Pick<Change, 'keys'>): void {
    for (const key of keys) {
      const value = read(this.#tied.content, key)
      if (value !== undefined) this.#tied.limits.check(key, value)
    }
  }

  checkValue(key: string, value: unknown): void {
    if (value !== undefined) checkJson(key, value)
  }

  isAtomic(): boolean {
    return true
  }

  save({ keys }: Change): void {
    this.restore(keys)
  }

  follow({ keys }: Change): void {
    this.restore(keys)
  }

  restore(keys: readonly string[]): void {
    if (this.#sendsValues) notify(this.#port, 'change', 0, this.#line(keys))
  }

  end(): void {
    if (!this.#unlisten) return
    this.#unlisten()
    this.#unlisten = undefined
    this.#leave()
    this.#tied.removeLink(this, true)
    notify(this.#port, 'stopped')
  }

  abandon(): void {
    this.end()
  }

  #handle({ kind, id, text }: Message): void {
    const done = (answer = '') => notify(this.#port, 'done', id, answer)
    const fail = (error: unknown) =>
      notify(this.#port, 'failed', id, `${String(codeOf(error))} ${messageOf(error)}`)
    try {
      if (kind === 'join') done(this.#join(text === SHARED))
      else if (kind === 'write' || kind === 'default') {
        const altered = this.#write(text, kind === 'default')
        done()
        // Until the answer, the client takes what we say of its keys as out of date.
        if (altered.length > 0) this.restore(altered)
      } else if (kind === 'update') done(this.#update(text))
      else if (kind === 'ping') done()
      else if (kind === 'flush') flush(this.#tied.content).then(() => done(), fail)
      else if (kind === 'leave') this.#leave()
    } catch (error) {
      fail(error)
    }
  }

  #join(shared: boolean): string {
    this.#leave()
    if (shared) this.#tied.listeners.add(this.#listener)
    else this.#sendsValues = true
    return (shared ? `${SHARED} ${this.#version} ` : '') + this.#line(keysOf(this.#tied.content))
  }

  #leave(): void {
    this.#sendsValues = false
    this.#tied.listeners.delete(this.#listener)
  }

  #line(keys: readonly string[]): string {
    return formatLine(
      keys.map((key) => {
        const value = read(this.#tied.content, key)
        return [key, value === undefined ? undefined : toJson('serve', key, value)]
      }),
    )
  }

  /** Gives the keys that did not end up as the client wrote them: it does not know our defaults, say. */
  #write(line: string, onlyNew: boolean): string[] {
    const tied = this.#tied
    const changes = [...parseTexts(parseLine(line))].filter(
      ([key]) => !onlyNew || read(tied.content, key) === undefined,
    )
    tied.batch(() => {
      for (const [key, value] of changes) tied.assign('serve', tied.root, key, value)
    }, this)
    return changes.flatMap(([key, value]) => (equal(value, read(tied.content, key)) ? [] : [key]))
  }

  /** Gives the text of the answer. */
  #update(text: string): string {
    const tied = this.#tied
    const { version, isolated, patch } = JSON.parse(text)
    checkPatch(patch)
    if (isolated && tied.links.some((link) => link.merges)) {
      const problem = "the owner's source has other writers; tie that source directly"
      throw fault('INVALID_ARGUMENT', `transaction: ${problem}`)
    }
    if (version === this.#version) this.#changedAt.clear()
    else if (isolated || keysIn(patch).some((key) => (this.#changedAt.get(key) ?? 0) > version)) {
      return BEHIND
    }
    const filled = new Set<string>()
    tied.batch(() => {
      for (const step of patch) {
        const found = deltaOfOperation(tied.content, step, tied.defaults)
        if (found.filled) filled.add(found.key)
        if (found.delta) tied.log.apply(tied.root, found.delta)
      }
    }, this)
    // The client does not know our defaults.
    const whole = [...filled].map((key) => wholeOperation(key, read(tied.content, key)))
    if (whole.length > 0) this.#sendPatch(whole)
    return ''
  }

  #sendPatch(patch: Patch): void {
    this.#version++
    for (const key of keysIn(patch)) this.#changedAt.set(key, this.#version)
    notify(this.#port, 'patch', 0, JSON.stringify(patch))
  }
}

function keysIn(patch: Patch): string[] {
  return patch.map((step) => parsePointer(step.path)[0])
}
