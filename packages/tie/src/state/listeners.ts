import { Queue } from '@x/queue'
import { callBack } from '../errors.js'
import { addOperations } from '../patch/convert.js'
import type { ObjectDelta } from '../patch/delta.js'
import type { Patch } from '../patch/patch.js'
import type { Link } from './change.js'
import { type Content, read } from './content.js'
import type { EditLog } from './log.js'
import { clone } from './values.js'

/** Hears each change, with the link that it came through, if it was not made here. */
export type Listener = (patch: Patch, origin: Link | undefined) => void

/** The subscribers of a tied object, and the calls of the user's code that wait for a change to end. */
export class Listeners extends Set<Listener> {
  readonly #calls = new Queue<() => void>()
  #calling = false

  /** Makes each listener's patch now, and calls it later unless the change is undone. */
  announce(delta: ObjectDelta, content: Content, log: EditLog, origin: Link | undefined): void {
    const patch: Patch = []
    for (const [key, inner] of delta.keys) {
      addOperations(patch, key, inner, () => read(content, key))
    }
    if (patch.length === 0) return
    let undone = false
    log.note(undefined, () => {
      undone = true
    })
    for (const listener of this) {
      const copy = patch.map((step) =>
        'value' in step ? { ...step, value: clone(step.value) } : { ...step },
      )
      this.defer(() => !undone && this.has(listener) && listener(copy, origin))
    }
  }

  defer(call: () => void): void {
    this.#calls.append(call)
  }

  /** A call may edit the object. The calls that this causes wait for their turn. */
  callDeferred(): void {
    if (this.#calling) return
    this.#calling = true
    while (this.#calls.size > 0) callBack(this.#calls.popHead())
    this.#calling = false
  }
}
