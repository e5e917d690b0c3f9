import { readerGroup } from '../workloads/feed.js'
import { sqlite } from '../workloads/feed-engines.js'

export default readerGroup(sqlite)
