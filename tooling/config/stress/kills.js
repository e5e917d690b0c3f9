/**
 * How often `pnpm stress` kills a writer of each durable store, by kind of test. Only a SIGKILL that
 * meets a process at its writes, and that a check of the store follows, counts here.
 */
export const KILLS = {
  SQLite: { values: 200, lists: 200, expiry: 150, feed: 150, atom: 200, shared: 100 },
  PostgreSQL: { values: 200, lists: 200, expiry: 200, feed: 150, atom: 200, shared: 50 },
  journal: { batches: 560, compaction: 300, shared: 100, 'shared append-only': 40 },
  'JSON file': { batches: 900, shared: 100 },
}
