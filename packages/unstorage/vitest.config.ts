import { tests } from '@x/config/vitest'

export default tests({ globalSetup: '@x/test-postgres/vitest' })
