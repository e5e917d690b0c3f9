import { fileURLToPath } from 'node:url'

const internal = fileURLToPath(new URL('../internal/src/*.ts', import.meta.url))

/**
 * Builds ESM, CJS and types for each entry. `@x/internal` is private, so its code and its types are
 * copied into the output.
 */
export function library({ entry = ['src/index.ts'], disposable = false } = {}) {
  return {
    entry,
    format: ['esm', 'cjs'],
    target: 'es2022',
    platform: 'neutral',
    external: [/^node:/],
    removeNodeProtocol: false,
    clean: true,
    dts: {
      // Types that mention Symbol.dispose must compile whatever `lib` the user has.
      banner: disposable ? '/// <reference lib="esnext.disposable" />' : undefined,
      compilerOptions: {
        // Found by path, its types count as the package's own.
        paths: { '@x/internal/*': [internal] },
        // tsup sets `baseUrl`, which TypeScript 6 deprecates.
        ignoreDeprecations: '6.0',
      },
    },
  }
}
