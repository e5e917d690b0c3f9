// Loaded before each block, in every thread. It reports through a file, so that a block cannot hide
// a failure by catching it.

const { appendFileSync } = require('node:fs')
const { Socket } = require('node:net')
const { inspect, isDeepStrictEqual } = require('node:util')

const { report, server } = JSON.parse(process.env.X_DOCS)
const record = (event) => appendFileSync(report, `${JSON.stringify(event)}\n`)
const show = (value) => inspect(value, { depth: null, breakLength: Infinity })

globalThis.__expect = (line, actual, expected) => {
  // The order of a Map is part of what the pages promise, and deep equality ignores it.
  const inOrder = (value) => (value instanceof Map ? new Map([[0, [...value]]]) : value)
  if (isDeepStrictEqual(inOrder(actual), inOrder(expected))) record({ line })
  else record({ line, problem: `expected ${show(expected)}, got ${show(actual)}` })
}

const { connect } = Socket.prototype
Socket.prototype.connect = function (...args) {
  const [first, second] = args.flat()
  const { host, port } = typeof first === 'object' ? first : { port: first, host: second }
  if (server && `${host}:${port}` === server) return connect.apply(this, args)
  const problem = `connects to ${host}:${port}, which is not DATABASE_URL`
  record({ line: 0, problem })
  throw new Error(problem)
}
