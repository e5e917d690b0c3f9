import { arraySourceConformance } from '@x/conformance/source'
import { storeConformance } from '@x/conformance/store'
import { AsyncSqliteStore } from '../src/parray.js'
import { newPath } from './support.js'

storeConformance('AsyncSqliteStore', () => new AsyncSqliteStore(newPath()))
arraySourceConformance('AsyncSqliteStore', () => new AsyncSqliteStore(newPath()))
