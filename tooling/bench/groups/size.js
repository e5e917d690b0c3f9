import { fileURLToPath } from 'node:url'
import { gzipSync } from 'node:zlib'

async function kilobytes(contents) {
  const { build } = await import('esbuild')
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: fileURLToPath(new URL('..', import.meta.url)) },
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
  })
  return gzipSync(outputFiles[0].contents, { level: 9 }).length / 1000
}

/** Measures a whole package, or `only` one of its exports. */
function bundle(from, { only, limit, peer }) {
  const own = `export ${only ? `{ ${only} }` : '*'} from '${from}'`
  return {
    title: `${only ?? 'every export'}${peer ? ` (peer: ${peer})` : ''}`,
    limit,
    contenders: peer ? ['ours', 'peer'] : ['ours'],
    measure: ({ ours }) => kilobytes(ours ? own : `export { default } from '${peer}'`),
  }
}

export default {
  packages: ['@x/queue', '@x/stack', '@x/prioqueue', '@x/atom'],
  unit: 'kB',
  rounds: 1,
  contenders: { ours: { load: () => ({ ours: true }) }, peer: { load: () => ({ ours: false }) } },
  workloads: {
    queue: bundle('@x/queue', { limit: 2, peer: 'denque' }),
    stack: bundle('@x/stack', { limit: 2 }),
    prioqueue: bundle('@x/prioqueue', { limit: 4, peer: 'flatqueue' }),
    'prioqueue-alone': bundle('@x/prioqueue', { only: 'PriorityQueue' }),
    atom: bundle('@x/atom', { limit: 4 }),
    'atom-alone': bundle('@x/atom', { only: 'MemoryAtom' }),
  },
}
