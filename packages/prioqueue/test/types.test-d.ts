// Checked by the compiler (`pnpm typecheck`), never run.
import { expectTypeOf } from 'vitest'
import {
  compareDictionary,
  KeyedPriorityQueue,
  PriorityQueue,
  type PriorityQueueOptions,
} from '../src/index.js'

type Job = { name: string }
declare const job: Job
const byDate = (a: Date, b: Date) => a.getTime() - b.getTime()

const integers = new PriorityQueue<Job>()
expectTypeOf(integers).toEqualTypeOf<PriorityQueue<Job, number>>()
expectTypeOf(integers.get()).toEqualTypeOf<Job>()
expectTypeOf(integers.get(1)).toEqualTypeOf<Job[]>()
expectTypeOf(integers.tryPeek()).toEqualTypeOf<Job | undefined>()
expectTypeOf(integers.tryPeekPriority()).toEqualTypeOf<number | undefined>()
expectTypeOf(integers.peekPriority(2)).toEqualTypeOf<number[]>()
expectTypeOf([...integers]).toEqualTypeOf<Job[]>()
// @ts-expect-error a string is no integer
integers.put(job, '1')
// @ts-expect-error nor in bulk
integers.putAll([[job, '1']])
// @ts-expect-error the priority is required
integers.put(job)
// @ts-expect-error size is read-only
integers.size = 0

const reals = new PriorityQueue<Job>({ type: 'real', order: 'ascending' })
expectTypeOf(reals.peekPriority()).toEqualTypeOf<number>()
expectTypeOf(PriorityQueue.from(reals.toJSON(), { type: 'real' })).toEqualTypeOf(reals)

const words = new PriorityQueue<Job>({ type: 'dictionary' })
expectTypeOf(words.peekPriority()).toEqualTypeOf<string>()
expectTypeOf(PriorityQueue.from(words.toJSON(), { type: 'ascii' })).toEqualTypeOf(words)
expectTypeOf(new PriorityQueue<Job, string>({ type: 'ascii' })).toEqualTypeOf(words)
expectTypeOf(new PriorityQueue({ type: 'ascii' }).peekPriority()).toEqualTypeOf<string>()
// @ts-expect-error a number is no string
words.put(job, 1)

const dates = new PriorityQueue<Job, Date>({ compare: (a, b) => a.getTime() - b.getTime() })
expectTypeOf(PriorityQueue.from(dates.toJSON(), { compare: byDate })).toEqualTypeOf(dates)
expectTypeOf(new PriorityQueue({ compare: byDate }).peekPriority()).toEqualTypeOf<Date>()
// @ts-expect-error a number is no Date
dates.put(job, 1)

// With only the item's type named, `compare` still works.
new PriorityQueue<Job>({ compare: byDate }).put(job, new Date())
expectTypeOf(new PriorityQueue<Job>({ compare: (a, b) => a - b })).toEqualTypeOf(integers)
expectTypeOf(new PriorityQueue<Job>({ compare: compareDictionary })).toEqualTypeOf(words)

// @ts-expect-error strings need a type
new PriorityQueue<Job, string>()
// @ts-expect-error dates need a compare
new PriorityQueue<Job, Date>({ type: 'real' })
// @ts-expect-error numbers are not compared as text
new PriorityQueue<Job, number>({ type: 'ascii' })
// @ts-expect-error type and compare exclude each other
new PriorityQueue<Job>({ type: 'real', compare: byDate })
// @ts-expect-error no such type
new PriorityQueue<Job>({ type: 'float' })
// @ts-expect-error compare gives a number
new PriorityQueue<Job>({ compare: (a: number, b: number) => a < b })
// @ts-expect-error strings need a type
PriorityQueue.from([[job, 'a']])
// @ts-expect-error numbers are not compared as text
PriorityQueue.from([[job, 1]], { type: 'ascii' })

const keyed = new KeyedPriorityQueue<Job>({ type: 'dictionary' })
expectTypeOf(keyed).toEqualTypeOf<KeyedPriorityQueue<Job, string>>()
expectTypeOf(keyed.priorityOf(job)).toEqualTypeOf<string | undefined>()
expectTypeOf(KeyedPriorityQueue.from([[job, 1]])).toEqualTypeOf<KeyedPriorityQueue<Job>>()
// @ts-expect-error a number is no string
keyed.put(job, 1)
// @ts-expect-error only a keyed queue has it
integers.has(job)

const options: PriorityQueueOptions = { order: 'ascending' }
expectTypeOf(new PriorityQueue<Job>(options)).toEqualTypeOf(integers)
const annotated: PriorityQueue<Job, Date> = new PriorityQueue({ compare: byDate })
expectTypeOf(annotated).toEqualTypeOf(dates)

class Jobs extends PriorityQueue<Job, number> {}
expectTypeOf(new Jobs().get()).toEqualTypeOf<Job>()

declare const value: unknown
if (value instanceof KeyedPriorityQueue) expectTypeOf(value.get()).toEqualTypeOf<unknown>()
