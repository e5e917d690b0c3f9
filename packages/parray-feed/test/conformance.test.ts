// By path, since the suite depends on this package. turbo.json builds what it needs.

import { MemoryStore } from '@x/parray-core'
import { feedConformance } from '../../../tooling/conformance/src/feed/index.js'

feedConformance('MemoryStore', () => new MemoryStore())
