import { readerGroup } from '../workloads/feed.js'
import { postgres } from '../workloads/feed-engines.js'

export default readerGroup(postgres, { pooled: true })
