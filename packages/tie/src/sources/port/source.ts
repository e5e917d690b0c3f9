import { checkOptions, invalid } from '@x/internal/arguments'
import type { Dictionary } from '@x/internal/dictionary'
import { type ErrorCode, fault, messageOf } from '@x/internal/errors'
import { OPTIMISTIC, type Outcome, type Transactional } from '../../link/channel.js'
import { checkPatch, type Patch } from '../../patch/patch.js'
import type { Changes, News, SourceContext, Update } from '../../source.js'
import { JsonSource, textsOf } from '../json-source.js'
import { formatLine, parseLine, parseTexts, type Texts } from '../line.js'
import {
  BEHIND,
  checkPort,
  listen,
  type Message,
  notify,
  type Port,
  post,
  releaseThread,
  SHARED,
} from './channel.js'

/** The codes of the owner's errors that mean the same to a client. Any other becomes `STORAGE`. */
const PASSED_CODES = ['INVALID_ARGUMENT', 'INVALID_KEY', 'INVALID_VALUE', 'CONFLICT', 'BUSY']

/** Shared, so that a late answer to an earlier client of the same port matches nothing. */
let lastId = 0

interface Request {
  kind: string
  text: string
  timer: ReturnType<typeof setTimeout>
  /** Runs as the answer arrives, before any later message. */
  accept(text: string): void
  reject(error: unknown): void
}

/**
 * The object that `serve` shares at the other end of `port`. Changes flow both ways. With `shared` they
 * are merged; without, the last write of a key to reach the owner wins everywhere, and in Node the tie
 * keeps its thread alive until `untie`. Once the owner has gone, writes fail with `CLOSED`.
 */
export class PortSource extends JsonSource<'async'> {
  readonly mode = 'async'
  readonly #port: Port
  readonly #timeout: number
  readonly #requests = new Map<number, Request>()
  /** Keys whose write the owner has not confirmed. What it says of them until then is out of date. */
  readonly #unconfirmed = new Set<string>()
  /** With `shared`: the owner's changes that the tie has yet to take, and how many came in all. */
  #news: { patch: Patch }[] = []
  #version = 0
  /** The id of an update that timed out, and then whether the owner's late answer said it was saved. */
  #unanswered: { id: number; saved: boolean } | undefined
  #context: SourceContext | undefined
  #receive: ((changes: Changes) => void) | undefined
  #unlisten: (() => void) | undefined
  #holdThread: (() => void) | undefined
  #joined = false
  #closedBecause: string | undefined

  /** An owner that does not answer within `timeout` milliseconds (10,000 by default) is `BUSY`. */
  constructor(port: Port, options: { timeout?: number | undefined } = {}) {
    super()
    checkPort('PortSource', port)
    checkOptions('PortSource', options, ['timeout'])
    const { timeout = 10_000 } = options
    if (!Number.isInteger(timeout) || timeout < 1 || timeout >= 2 ** 31) {
      throw invalid('PortSource', 'a timeout of 1 to 2^31 - 1 milliseconds', timeout)
    }
    this.#port = port
    this.#timeout = timeout
    Object.defineProperty(this, OPTIMISTIC, { value: true })
  }

  /** See `DataSource`. A second object on the same source is `BUSY`. */
  attach(receive: (changes: Changes) => void, context?: SourceContext): () => void {
    if (this.#receive) throw fault('BUSY', 'PortSource: already tied to an object')
    this.#receive = receive
    this.#context = context
    return () => {
      this.#receive = undefined
      this.#context = undefined
      this.#leave('the tie has ended')
    }
  }

  /** Adds the keys that the owner lacks at the moment the message reaches it. */
  async setDefaults(entries: Dictionary<unknown>): Promise<void> {
    await this.#ask('default', formatLine(textsOf('setDefaults', entries)), () => {})
  }

  /** See `DataSource`. */
  async pull(): Promise<News> {
    if (this.#unanswered) await this.#settle()
    return this.#takeNews()
  }

  /** See `DataSource`. The owner cannot be locked, so it turns down a write that is behind. */
  async exchange(step: (news: News) => Update | undefined): Promise<void> {
    if (this.#unanswered) await this.#settle()
    for (let answer = BEHIND; answer === BEHIND; ) {
      const update: Transactional | undefined = step(this.#takeNews())
      if (!update) return
      const { patch, isolated = false } = update
      const text = JSON.stringify({ version: this.#version, isolated, patch })
      const asked = this.#ask('update', text, (answer) => answer)
      this.#unanswered = { id: lastId, saved: false }
      answer = await asked
      this.#unanswered = undefined
    }
  }

  /** Resolves when the owner has flushed its own sources. */
  flush(): Promise<void> {
    return this.#ask('flush', '', () => {})
  }

  /** Stops listening, and leaves the port open. Later calls reject with `CLOSED`. */
  destroy(): void {
    this.#close('the tie has ended')
  }

  protected load(): Promise<Map<string, unknown>> {
    if (this.#context?.shared) return this.#joinShared()
    return this.#ask('join', '', (text) => {
      const values = parseTexts(parseLine(text))
      this.#joined = true
      return values
    })
  }

  async #joinShared(): Promise<Map<string, unknown>> {
    const values = await this.#ask('join', SHARED, (text) => {
      const [start, version] = text.split(' ', 2)
      if (start !== SHARED) return undefined
      this.#joined = true
      this.#news = []
      this.#version = Number(version)
      return parseTexts(parseLine(text.slice(text.indexOf('{'))))
    })
    this.#holdThread ??= releaseThread(this.#port)
    if (values) return values
    throw fault(
      'INVALID_ARGUMENT',
      'PortSource: for shared, upgrade @x/tie at the other end of the port',
    )
  }

  /** Messages keep their order, so after this one's answer no earlier one is to come. */
  async #settle(): Promise<void> {
    await this.#ask('ping', '', () => {})
  }

  #takeNews(): News {
    const news: (News[number] | Outcome)[] = this.#news.splice(0)
    if (this.#unanswered?.saved) news.unshift({ saved: true })
    this.#unanswered = undefined
    return news as News
  }

  protected store(texts: Texts): Promise<void> {
    for (const key of texts.keys()) this.#unconfirmed.add(key)
    return this.#ask('write', formatLine(texts), () => {
      for (const key of texts.keys()) this.#unconfirmed.delete(key)
    })
  }

  #ask<T>(kind: string, text: string, accept: (text: string) => T): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.#closedBecause) throw fault('CLOSED', `PortSource: ${this.#closedBecause}`)
      const onMessage = (message: Message) => this.#handle(message)
      const onClose = () => this.#close('the port has closed')
      this.#unlisten ??= listen('PortSource', this.#port, onMessage, onClose)
      const id = ++lastId
      const timer = setTimeout(() => {
        const problem = `no answer within ${this.#timeout} ms; is the other side serving this port?`
        this.#take(id)?.reject(fault('BUSY', `PortSource: ${problem}`))
      }, this.#timeout)
      this.#requests.set(id, {
        kind,
        text,
        timer,
        accept: (answer) => resolve(accept(answer)),
        reject,
      })
      try {
        post(this.#port, kind, id, text)
      } catch (error) {
        this.#close(`the port takes no messages: ${messageOf(error)}`)
      }
    })
  }

  #take(id: number): Request | undefined {
    const request = this.#requests.get(id)
    this.#requests.delete(id)
    clearTimeout(request?.timer)
    return request
  }

  #handle({ kind, id, text }: Message): void {
    if (kind === 'done' && id === this.#unanswered?.id) this.#unanswered.saved = text === ''
    if (kind === 'done') this.#done(this.#take(id), text)
    else if (kind === 'failed') this.#take(id)?.reject(refusal(text))
    else if (this.#joined) {
      if (kind === 'change') this.#changed(text)
      else if (kind === 'patch') this.#patched(text)
      else if (kind === 'stopped' || kind === 'ready') this.#close('the owner has stopped serving')
    } else if (kind === 'ready') {
      for (const [id, request] of this.#requests) {
        if (request.kind === 'join') notify(this.#port, 'join', id, request.text)
      }
    }
  }

  #done(request: Request | undefined, text: string): void {
    try {
      request?.accept(text)
    } catch (error) {
      request?.reject(fault('CORRUPT', `PortSource: bad answer: ${messageOf(error)}`, error))
    }
  }

  #changed(line: string): void {
    let texts: Texts
    try {
      texts = parseLine(line)
    } catch {
      // `serve` sends no such thing, so it is someone else's message.
      return
    }
    const current = [...texts].filter(([key]) => !this.#unconfirmed.has(key))
    this.#receive?.(parseTexts(new Map(current)))
  }

  #patched(text: string): void {
    try {
      const patch: unknown = JSON.parse(text)
      checkPatch(patch)
      this.#news.push({ patch })
    } catch {
      return
    }
    this.#version++
    this.#context?.changed()
  }

  #close(reason: string): void {
    this.#closedBecause ??= reason
    this.#leave(reason)
  }

  #leave(reason: string): void {
    if (this.#unlisten) notify(this.#port, 'leave')
    this.#holdThread?.()
    this.#holdThread = undefined
    this.#unlisten?.()
    this.#unlisten = undefined
    this.#joined = false
    this.#unconfirmed.clear()
    for (const id of [...this.#requests.keys()]) {
      this.#take(id)?.reject(fault('CLOSED', `PortSource: ${reason}`))
    }
  }
}

/** The error for a `failed` message, whose text is a code, a space and a message. */
function refusal(text: string): Error {
  const [code] = text.split(' ', 1)
  const message = `PortSource: the owner refused: ${text.slice(code.length + 1, 1000)}`
  return fault(PASSED_CODES.includes(code) ? (code as ErrorCode) : 'STORAGE', message)
}
