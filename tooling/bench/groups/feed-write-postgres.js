import { oneWriterGroup } from '../workloads/feed.js'
import { postgres } from '../workloads/feed-engines.js'

export default oneWriterGroup(postgres, 500)
