import { type Fault, fault, messageOf, show } from '@x/internal/errors'
import { DEFAULT_RETAIN } from '@x/internal/feed'
import { isForbidden } from '../connection/errors.js'
import type { Session } from '../connection/transaction.js'
import { type Names, partOf } from '../schema/catalog.js'
import { LOCK } from '../schema/schema.js'
import { createFeed, literal, PARTS, TRIGGER_COUNT, VERSION } from './definition.js'

/** A table, and what its feed is to be like. */
export interface Target {
  readonly table: string
  readonly names: Names
  /** Names the table in messages. */
  readonly subject: string
  readonly retain: number | undefined
}

export function refuse({ subject }: Target, problem: string, cause?: unknown): Error {
  return fault('BAD_SCHEMA', `the feed of ${subject} ${problem}`, cause)
}

/** The rows of `pg_trigger` that keep the table's log, before or after its migration to `expiry`. */
export function triggersOf(names: Names): string {
  const tables = ['', 'keys'].map((part) => `to_regclass(${literal(names(part))})`)
  return `pg_catalog.pg_trigger WHERE tgrelid IN (${tables.join(', ')})
    AND tgfoid = to_regprocedure(${literal(`${names('log')}()`)})`
}

/**
 * Gives a table its feed, and the feed its `retain`. If it may not, the table serves all other calls
 * as before, and the result is the error for those that need the feed.
 */
export async function setUpFeed(
  session: Session,
  target: Target,
  altering?: () => void,
): Promise<Error | undefined> {
  // Looking first means that opening a feed which is complete needs no lock and no right to write.
  const seen = await survey(session, target)
  if (seen.whole && seen.retain === (target.retain ?? seen.retain)) return undefined
  altering?.()
  try {
    await session.atomic((inner) => create(inner, target))
    return undefined
  } catch (error) {
    if (!isForbidden(error)) throw error
    if (seen.whole) return undefined
    const { cause } = error as Fault
    const advice = 'open the table with feed() once as its owner, on the primary'
    return refuse(
      target,
      `does not exist, and cannot be created (${messageOf(cause)}): ${advice}`,
      cause,
    )
  }
}

async function create(session: Session, target: Target): Promise<void> {
  const { table, names } = target
  await session.read(LOCK, [names('')])
  const found = await survey(session, target)
  const retain = target.retain ?? found.retain
  if (found.whole) {
    await session.write(`UPDATE ${names('feed')} SET retain = $1`, [retain])
    return
  }
  // Without all of its parts, a feed may have missed writes. It starts over, with a new origin.
  const tables = `${names('feed')}, ${names('changes')}`
  const drop = [
    `DROP FUNCTION IF EXISTS ${names('log')}() CASCADE`,
    `DROP TABLE IF EXISTS ${tables}`,
  ]
  const { rows: readers } = await session.read(
    `SELECT DISTINCT CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END
    FROM pg_catalog.pg_class, aclexplode(coalesce(relacl, acldefault('r', relowner)))
    WHERE oid = $1::regclass AND privilege_type = 'SELECT'`,
    [names()],
  )
  const grants = readers.map(([role]) => `GRANT SELECT ON ${tables} TO ${role}`)
  const all = [...(found.exists ? drop : []), ...createFeed(table, names, retain), ...grants]
  await session.write(all.join(';\n'))
}

async function survey(session: Session, target: Target) {
  const { table, names } = target
  const wanted = PARTS.map((part) => literal(partOf(table, part)))
  const { rows } = await session.read(`SELECT current_setting('server_version_num'),
      (SELECT count(*) FROM ${triggersOf(names)})::text, c.relname::text,
      (SELECT has_table_privilege(c.oid, 'SELECT') FROM pg_catalog.pg_attribute
        WHERE attrelid = c.oid AND attname = 'horizon')::text
    FROM pg_catalog.pg_class t LEFT JOIN pg_catalog.pg_class c
      ON c.relnamespace = t.relnamespace AND c.relname IN (${wanted.join(', ')})
    WHERE t.oid = ${literal(names())}::regclass`)
  const [serverVersion, triggers, someName] = rows[0] ?? []
  if (Number(serverVersion) < 130000) throw refuse(target, 'needs PostgreSQL 13 or later')
  if (!someName) return { exists: false, whole: false, retain: DEFAULT_RETAIN }

  const readable = rows.find((row) => row[2] === partOf(table, 'feed'))?.[3]
  if (!readable) throw refuse(target, `needs ${show(someName)}, a name in use`)
  const whole = rows.length === PARTS.length && Number(triggers) === TRIGGER_COUNT
  // A role that only writes has no need to read the feed.
  if (readable === 'false') return { exists: true, whole, retain: DEFAULT_RETAIN }

  const [row] = (await session.read(`SELECT version::text, retain::text FROM ${names('feed')}`))
    .rows
  if (row && Number(row[0]) !== VERSION) {
    const known = `this release of @x/postgres reads version ${VERSION}`
    throw refuse(target, `has format version ${row[0]}, and ${known}`)
  }
  return { exists: true, whole: whole && !!row, retain: Number(row?.[1] ?? DEFAULT_RETAIN) }
}
