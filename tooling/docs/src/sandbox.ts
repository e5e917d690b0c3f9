import { randomUUID } from 'node:crypto'
import { mkdtempSync } from 'node:fs'
import { join } from 'node:path'
import pg from 'pg'

/** What one block may use: an empty folder, and a new database if it asks for one. */
export class Sandbox {
  readonly folder: string
  readonly #server: string
  #database: string | undefined

  constructor(scratch: string, server: string) {
    this.folder = mkdtempSync(join(scratch, 'run-'))
    this.#server = server
  }

  async databaseUrl(): Promise<string> {
    if (!this.#database) {
      this.#database = `docs_${randomUUID().replaceAll('-', '')}`
      await query(this.#server, `CREATE DATABASE ${this.#database} TEMPLATE template0`)
    }
    const url = new URL(this.#server)
    url.pathname = this.#database
    return url.href
  }

  async [Symbol.asyncDispose](): Promise<void> {
    if (this.#database) await query(this.#server, `DROP DATABASE ${this.#database} WITH (FORCE)`)
  }
}

/** Runs SQL on a connection of its own, and gives the rows if it is one statement. */
export async function query(url: string, text: string): Promise<unknown[][]> {
  const client = new pg.Client(url)
  await client.connect()
  try {
    return (await client.query({ text, rowMode: 'array' })).rows
  } finally {
    await client.end()
  }
}
