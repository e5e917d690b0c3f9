export default {
  test: {
    include: ['test/*.test.js'],
    globalSetup: ['src/setup.js', '../postgres/src/vitest.js'],
    maxWorkers: 2,
    reporters: ['verbose'],
    // These only end a hang: some tests install and build a whole workspace.
    testTimeout: 900_000,
    hookTimeout: 900_000,
  },
}
