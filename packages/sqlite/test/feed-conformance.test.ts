import { feedConformance } from '@x/conformance/feed'
import { AsyncSqliteStore, SqliteStore } from '../src/parray.js'
import { newPath } from './support.js'

feedConformance('SqliteStore', () => new SqliteStore(newPath()))
feedConformance('AsyncSqliteStore', () => new AsyncSqliteStore(newPath()))
