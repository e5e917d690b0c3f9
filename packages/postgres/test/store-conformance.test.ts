import { storeConformance } from '@x/conformance/store'
import { PostgresStore } from '../src/parray.js'
import { newTable, url } from './support.js'

storeConformance('PostgresStore', () => new PostgresStore(url, newTable()))
