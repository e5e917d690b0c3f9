import { fault } from '@x/internal/errors'
import { andThen, orElse, toPending } from '@x/internal/mode'
import type { TieOptions } from '../source.js'
import { keysOf, read } from '../state/content.js'
import type { Tied } from '../state/tied.js'
import type { SourceLink } from './link.js'
import { type Plan, planOpening } from './plan.js'

/**
 * Brings an object and a new source into step, and gives `result`, or a promise of it. The source is
 * written first and the object last, so a failure leaves the object as it was, and the source is put back.
 */
export function open(tied: Tied, link: SourceLink, options: TieOptions, result: object): unknown {
  const steps = () => {
    const content = toPending(link.load())
    if (content instanceof Promise) {
      link.writeBehind()
      link.deferredKeys = new Set()
      tied.addLink(link)
    }
    const prepared = andThen(content, (content) => {
      checkWanted(link)
      return link.prepare(content, (held) => planOpening(tied, link, options, held))
    })
    return andThen(prepared, (plan) => {
      checkWanted(link)
      accept(tied, link, options, plan)
      return result
    })
  }
  const opening = orElse<unknown>(steps, (error) => {
    // The first failure is the one that explains both.
    const reverted = orElse(
      () => link.state === 'ended' || link.revert(),
      () => undefined,
    )
    return andThen(link.deferredKeys ? reverted : undefined, () => {
      link.drop()
      throw error
    })
  })
  return opening instanceof Promise ? link.opensWith(opening) : opening
}

function checkWanted(link: SourceLink): void {
  if (link.state === 'ended') throw fault('CLOSED', 'tie: the tie was abandoned')
}

function accept(tied: Tied, link: SourceLink, options: TieOptions, plan: Plan): void {
  const { root, content, defaults, schema } = tied
  const values = link.takeNews(plan.toObject)
  // An edit made since `tie` was called is newer than what the source held.
  for (const key of link.deferredKeys ?? []) values.delete(key)
  tied.defaults = (options.defaults as Tied['defaults']) ?? defaults
  tied.schema = options.schema ?? schema
  // Subscribers hear of it only once the link is there to take their edits.
  tied.atomically(() => {
    try {
      tied.batch(() => {
        for (const [key, value] of values) {
          const filled = tied.filled(root, key, value)
          const own = filled === value ? value : tied.copyIn('tie', key, filled)
          tied.put(root, key, own, value === undefined)
        }
        for (const key of keysOf(tied.defaults ?? {})) {
          const value = read(content, key)
          const filled = tied.filled(root, key, value)
          if (filled !== value)
            tied.put(root, key, tied.copyIn('tie', key, filled), value === undefined)
        }
      }, link)
    } catch (error) {
      Object.assign(tied, { defaults, schema })
      throw error
    }
    tied.started = true
    tied.unsaved = false
    link.opened(plan)
  })
}
