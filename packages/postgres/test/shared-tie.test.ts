import { kills } from '@x/config/stress'
import {
  arraySharingConformance,
  lostAnswerConformance,
  processConformance,
} from '@x/conformance/source'
import { PostgresStore } from '../src/parray.js'
import { newTable, url } from './support.js'

function table() {
  const options = newTable()
  return () => new PostgresStore(url, options)
}

arraySharingConformance('PostgresStore', table, 2)
lostAnswerConformance('PostgresStore', table)

processConformance('a PostgreSQL table', kills('PostgreSQL', 'shared'), () => ({
  module: new URL('./programs/shared-array.js', import.meta.url),
  argument: JSON.stringify({ url, ...newTable() }),
}))
