import { tests } from '@x/config/vitest'

export default tests()
