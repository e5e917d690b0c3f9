import { invalid } from '@x/internal/arguments'
import { fault } from '@x/internal/errors'
import { isObject } from '../../state/values.js'

/** A Node `Worker` or `MessagePort`. */
interface EmitterPort {
  /** Sends a structured clone to the other side. */
  postMessage(message: unknown): void
  /** Node's way to listen. A port needs this or `addEventListener`. */
  on(event: string, listener: (data: unknown) => void): unknown
  /** Undoes `on`. */
  off(event: string, listener: (data: unknown) => void): unknown
}

/** A browser's `Worker` or `MessagePort`, or `self` in a worker. */
interface EventPort {
  /** Sends a structured clone to the other side. */
  postMessage(message: unknown): void
  /** The web's way to listen. A port needs this or `on`. */
  addEventListener(event: string, listener: (event: object) => void): unknown
  /** Undoes `addEventListener`. */
  removeEventListener(event: string, listener: (event: object) => void): unknown
  /** Called if present, since a web `MessagePort` delivers nothing until then. */
  start?(): void
}

/** One end of a two-way channel: a `Worker`, a `MessagePort`, or `self` in a web worker. */
export type Port = EmitterPort | EventPort

/**
 * A client sends `join`, `write`, `default` and `flush`, each with an id, and `leave`. The owner answers
 * an id with `done` or `failed`, and sends `ready`, `change` and `stopped` by itself. Data travels in
 * `text` as JSON, so parsing it is all that a message can cause.
 *
 * A client that joins as `SHARED` is sent each change as a `patch`. It sends `update`, with the number of
 * patches that it has seen, which the owner answers with `BEHIND` if one of the others matters.
 * `ping` is only answered.
 */
export interface Message {
  kind: string
  id: number
  text: string
}

/** The property that marks our messages. Its value is the version of the protocol. */
const MARK = '@x/tie'
const VERSION = 1

/**
 * The text of a shared client's `join`, and the start of the answer of an owner that knows it,
 * which goes on with the number of patches so far, and the content.
 */
export const SHARED = 'shared'
export const BEHIND = 'behind'

const taken = { serve: new WeakSet<Port>(), PortSource: new WeakSet<Port>() }

export function checkPort(operation: string, port: Port): void {
  const has = (name: string) => typeof Reflect.get(port, name) === 'function'
  if (!isObject(port) || !has('postMessage') || !(has('on') || has('addEventListener'))) {
    throw invalid(operation, 'a Worker or a MessagePort', port)
  }
  // A window hears from every origin, and from itself.
  if (Reflect.get(port, 'window') === port) {
    throw invalid(operation, 'a port of a MessageChannel, not a window', port)
  }
}

export function post(port: Port, kind: string, id = 0, text = ''): void {
  port.postMessage({ [MARK]: VERSION, kind, id, text })
}

/** Posts a message that needs no answer. If the port is gone, there is nobody to tell. */
export function notify(port: Port, kind: string, id = 0, text = ''): void {
  try {
    post(port, kind, id, text)
  } catch {}
}

/** Listens for our messages, ignoring all others, and gives the function that stops listening. */
export function listen(
  role: keyof typeof taken,
  port: Port,
  onMessage: (message: Message) => void,
  onClose: () => void,
): () => void {
  if (taken[role].has(port)) {
    throw fault(
      'BUSY',
      `${role}: the port already carries an object; use a MessageChannel for each`,
    )
  }
  taken[role].add(port)
  const onData = (data: unknown) => {
    if (isMessage(data)) onMessage(data)
  }
  const onEvent = (event: object) => onData(Reflect.get(event, 'data'))
  const connect = (on: boolean) => {
    if ('on' in port) {
      const method = on ? 'on' : 'off'
      port[method]('message', onData)
      port[method]('close', onClose)
      port[method]('exit', onClose)
    } else {
      const method = on ? 'addEventListener' : 'removeEventListener'
      port[method]('message', onEvent)
      port[method]('close', onClose)
      if (on) port.start?.()
    }
  }
  connect(true)
  return () => {
    taken[role].delete(port)
    connect(false)
  }
}

function isMessage(data: unknown): data is Message {
  if (!isObject(data) || Reflect.get(data, MARK) !== VERSION) return false
  const { kind, id, text } = data as Partial<Message>
  return typeof kind === 'string' && Number.isSafeInteger(id) && typeof text === 'string'
}

interface NodePort {
  hasRef?(): boolean
  ref(): void
  unref(): void
  listenerCount(event: string): number
}

/**
 * In Node, lets the thread end although we listen to a `MessagePort`, unless the program listens too.
 * Gives the function that undoes this.
 */
export function releaseThread(port: Port): () => void {
  const nodePort = port as Port & NodePort
  const { process } = globalThis as { process?: Pick<EmitterPort, 'on' | 'off'> }
  if (!process?.on || !nodePort.listenerCount || !nodePort.hasRef?.()) return () => {}
  const holdIfHeard = () => nodePort.listenerCount('message') > 1 && nodePort.ref()
  nodePort.unref()
  process.on('beforeExit', holdIfHeard)
  return () => {
    process.off('beforeExit', holdIfHeard)
    nodePort.ref()
  }
}
