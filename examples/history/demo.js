// `pnpm demo`: bundles this example with the sources of the packages that it imports, and runs it. A
// whole build would spend a minute on type declarations that a run does not need.

import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'

const here = (path) => fileURLToPath(new URL(path, import.meta.url))
const packages = new Set()

const fromSource = {
  name: 'from-source',
  setup(bundler) {
    bundler.onResolve({ filter: /^@x\// }, ({ path }) => {
      const [, name, ...entry] = path.split('/')
      packages.add(name)
      return { path: here(`../../packages/${name}/src/${entry.join('/') || 'index'}.ts`) }
    })
  },
}

const start = performance.now()
process.stderr.write('Building the demo... ')
await build({
  entryPoints: [here('src/main.ts')],
  outfile: here('dist/demo.js'),
  bundle: true,
  platform: 'node',
  target: 'node20',
  format: 'esm',
  external: ['pg'],
  plugins: [fromSource],
}).catch(() => process.exit(1)) // esbuild has printed why
const seconds = ((performance.now() - start) / 1000).toFixed(1)
console.error(`${packages.size} packages in ${seconds} s`)
await import('./dist/demo.js')
