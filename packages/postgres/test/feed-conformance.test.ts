import { feedConformance } from '@x/conformance/feed'
import { PostgresStore } from '../src/parray.js'
import { newTable, url } from './support.js'

feedConformance('PostgresStore', () => new PostgresStore(url, newTable()))
