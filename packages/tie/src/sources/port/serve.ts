import { messageOf } from '@x/internal/errors'
import { Link } from '../../link/link.js'
import { keysOf, read } from '../../state/content.js'
import { Tied } from '../../state/tied.js'
import { codeOf } from '../../steps.js'
import { flush } from '../../tie.js'
import { JsonSource, textsOf } from '../json-source.js'
import { formatLine, parseLine, parseTexts, type Texts } from '../line.js'
import { checkPort, listen, type Message, notify, type Port } from './channel.js'

/**
 * Shares a tied object with the `PortSource` at the other end of `port`. The object orders all writes
 * and saves them to its own sources. Call it once for each client. Serving stops when the function
 * returned is called, at `untie(tied)`, or when the port closes; the port is left open.
 */
export function serve(tied: object, port: Port): () => void {
  const state = Tied.of('serve', tied)
  state.checkNoBatch('serve')
  checkPort('serve', port)
  const server = new Server(state, port)
  return () => server.destroy()
}

/** To the object, a client is one more source, which hears of each change that has been saved. */
class Server extends JsonSource<'sync'> {
  readonly mode = 'sync'
  readonly #tied: Tied
  readonly #port: Port
  readonly #link: Link
  #unlisten: (() => void) | undefined
  #joined = false

  constructor(tied: Tied, port: Port) {
    super()
    this.#tied = tied
    this.#port = port
    this.#link = new Link(tied, this, undefined, true)
    this.#link.check(keysOf(tied.content))
    this.#link.opened = true
    const onMessage = (message: Message) => this.#handle(message)
    this.#unlisten = listen('serve', port, onMessage, () => this.destroy())
    tied.links = [...tied.links, this.#link]
    // A Worker drops what arrives before anyone listens, so an early client must ask again.
    notify(port, 'ready')
  }

  destroy(): void {
    if (!this.#unlisten) return
    this.#unlisten()
    this.#unlisten = undefined
    this.#link.drop()
    notify(this.#port, 'stopped')
  }

  protected load(): Map<string, unknown> {
    const { content } = this.#tied
    return new Map(keysOf(content).map((key) => [key, read(content, key)]))
  }

  protected store(texts: Texts): void {
    if (this.#joined) notify(this.#port, 'change', 0, formatLine(texts))
  }

  #handle({ kind, id, text }: Message): void {
    const done = (answer = '') => notify(this.#port, 'done', id, answer)
    const fail = (error: unknown) =>
      notify(this.#port, 'failed', id, `${String(codeOf(error))} ${messageOf(error)}`)
    try {
      if (kind === 'join') {
        this.#joined = true
        done(formatLine(textsOf('serve', this.load())))
      } else if (kind === 'write' || kind === 'default') {
        this.#write(text, kind === 'default')
        done()
      } else if (kind === 'flush') {
        flush(this.#tied.views.root).then(() => done(), fail)
      } else if (kind === 'leave') {
        this.#joined = false
      }
    } catch (error) {
      fail(error)
    }
  }

  #write(line: string, onlyNew: boolean): void {
    const changes = parseTexts(parseLine(line))
    for (const [key, value] of changes) {
      const held = read(this.#tied.content, key) !== undefined
      if (held ? onlyNew : value === undefined) changes.delete(key)
    }
    this.#tied.accept(changes, this.#link)
  }
}
