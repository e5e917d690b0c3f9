import { join } from 'node:path'
import { growthGroup } from '../workloads/growth.js'

export default growthGroup(['@x/sqlite'], async ({ folder }) => {
  const { SqliteStore } = await import('@x/sqlite/parray')
  return new SqliteStore(join(folder, 'data.db'))
})
