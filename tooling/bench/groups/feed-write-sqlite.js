import { oneWriterGroup } from '../workloads/feed.js'
import { sqlite } from '../workloads/feed-engines.js'

export default oneWriterGroup(sqlite, 2000)
