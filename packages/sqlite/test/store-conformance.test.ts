import { storeConformance } from '@x/conformance/store'
import { SqliteStore } from '../src/parray.js'
import { newPath } from './support.js'

storeConformance('SqliteStore', () => new SqliteStore(newPath()))
