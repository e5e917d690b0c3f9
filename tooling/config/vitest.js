import { fileURLToPath } from 'node:url'

/** The test settings of a package; `test` adds to them. */
export function tests(test = {}) {
  return {
    test: {
      include: ['test/**/*.test.ts'],
      setupFiles: [fileURLToPath(new URL('./seed.js', import.meta.url))],
      // Tests of what is kept alive call gc().
      execArgv: ['--expose-gc'],
      // No test asserts on time: these only end a hang, even on a slow machine.
      testTimeout: 120_000,
      hookTimeout: 120_000,
      tags: [{ name: 'stress', description: 'has a long form', timeout: 1_800_000 }],
      ...test,
    },
  }
}
