export type { QueueOptions } from './arguments.js'
export { Queue } from './queue.js'
