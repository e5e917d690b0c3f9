// Checks a connection URL. No message here shows the URL, since it may hold a password.

import { fault, messageOf, show } from '@x/internal/errors'
import pg from 'pg'

/** The URL as text, and a name for its database. `owner` is the class whose constructor is running. */
export function parseUrl(owner: string, source: unknown): { url: string; place: string } {
  const refuse = (problem: string, cause?: unknown) =>
    fault('INVALID_ARGUMENT', `${owner}: ${problem}`, cause)
  const malformed = () =>
    refuse('the URL is malformed: check its port, and percent-encode the user name and password')

  const url = source instanceof URL ? source.href : source
  if (typeof url !== 'string' || !/^postgres(ql)?:\/\//i.test(url)) {
    const got = typeof url === 'string' && url !== '' ? 'other text' : show(url)
    throw refuse(`expected a postgres:// URL or a pg.Pool, got ${got}`)
  }
  // A bare `/`, `?` or `#` in a password would turn its parts into a port and a database name.
  if (/^[^/]*\/\/[^/?#]*(\/[^?]*@|\?[^=]*@)|#/.test(url)) throw malformed()

  let client: pg.Client
  try {
    client = new pg.Client({ connectionString: url })
  } catch (error) {
    // The driver reads the certificates that a URL names. Its other errors may carry the URL.
    if (Object(error).syscall) throw refuse(messageOf(error), error)
    if (!/ssl|libpq/i.test(messageOf(error))) throw malformed()
    throw refuse(`the URL has bad ssl options: ${messageOf(error)}`)
  }
  // The driver takes any other text for TLS options, and throws on it where nobody can catch that.
  const ssl: unknown = client.ssl
  if (typeof ssl === 'string' && ssl !== '') {
    throw refuse('the URL has bad ssl options: ssl must be true, 1, 0 or no-verify; or use sslmode')
  }
  return { url, place: `database ${show(client.database)} at ${client.host}:${client.port}` }
}
