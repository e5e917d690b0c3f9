export { compareDictionary } from './dictionary.js'
export type { PriorityQueueOptions } from './options.js'
export { KeyedPriorityQueue, PriorityQueue } from './queue/constructors.js'
