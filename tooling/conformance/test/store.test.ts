import { MemoryStore } from '@x/parray-core'
import { storeConformance } from '../src/store/index.js'

storeConformance('MemoryStore', () => new MemoryStore())
