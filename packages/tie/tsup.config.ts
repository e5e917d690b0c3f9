import { readFileSync } from 'node:fs'
import { library } from '@x/config/tsup'

const config = library({ entry: ['src/index.ts', 'src/file.ts'] })
const licence = readFileSync('node_modules/jsonc-parser/LICENSE.md', 'utf8')

// jsonc-parser is copied into the file entry, with its licence. As a dependency it would crash the
// programs that esbuild bundles for Node, since its main build hides its imports from bundlers.
export default {
  ...config,
  esbuildOptions(options) {
    options.mainFields = ['module']
  },
  plugins: [
    ...config.plugins,
    {
      name: 'licence',
      renderChunk: (code) =>
        code.includes('jsonc-parser')
          ? { code: `${code}/*! jsonc-parser\n${licence}*/\n` }
          : undefined,
    },
  ],
}
