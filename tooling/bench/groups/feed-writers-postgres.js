import { manyWritersGroup } from '../workloads/feed.js'
import { postgres } from '../workloads/feed-engines.js'

export default manyWritersGroup(postgres)
