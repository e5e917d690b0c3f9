// `x_tables`, which records the kind, format version and layers of each table in a schema.

export const REGISTRY = 'x_tables'
export const REGISTRY_COLUMNS = ['name text', 'kind text', 'version integer', 'layers text']

// Any role may read it, so that a grant on a table is all that the table's users need.
export const createRegistry = (name: string) => `CREATE TABLE ${name} (
  name text COLLATE "C" PRIMARY KEY,
  kind text NOT NULL,
  version integer NOT NULL,
  layers text NOT NULL
); GRANT SELECT ON ${name} TO PUBLIC`

export const readRecord = (name: string) =>
  `SELECT kind, version::text, layers FROM ${name} WHERE name = $1`

export const writeRecord = (name: string) =>
  `INSERT INTO ${name} (name, kind, version, layers) VALUES ($1, $2, $3, $4)
  ON CONFLICT (name) DO UPDATE SET kind = $2, version = $3, layers = $4`
