import { fileURLToPath } from 'node:url'

const internal = fileURLToPath(new URL('../../packages/internal/src/*.ts', import.meta.url))

/**
 * esbuild names a class that mentions itself `_Queue`, which then shows in stack traces and logs. Its
 * `keepNames` would mend that with a call that keeps bundlers from dropping an unused class.
 */
function restoreClassNames(code) {
  const names = Array.from(code.matchAll(/^var (\w+) = class _\1\b/gm), (match) => match[1])
  return { code: code.replace(/\b_(\w+)/g, (all, name) => (names.includes(name) ? name : all)) }
}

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
    // A store must work beside core 1.0.0, which lacks this entry, and an atom with no core at all.
    noExternal: ['@x/parray-core/store'],
    removeNodeProtocol: false,
    clean: true,
    plugins: [{ name: 'class-names', renderChunk: restoreClassNames }],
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
