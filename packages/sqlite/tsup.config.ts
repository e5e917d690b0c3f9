import { library } from '@x/config/tsup'

export default {
  ...library({ entry: ['src/parray.ts', 'src/atom.ts'], disposable: true }),
  // The source falls back on `__filename` where `import.meta` is empty.
  esbuildOptions(options) {
    options.logOverride = { 'empty-import-meta': 'silent' }
  },
}
