// By path, since the suite depends on this package. turbo.json builds what it needs.

import { MemoryStore } from '@x/parray-core'
import { shareOf, storeConformance } from '../../../tooling/conformance/src/store/index.js'

storeConformance('MemoryStore', () => new MemoryStore(), shareOf('multi'))
