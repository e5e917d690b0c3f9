import { testDatabase } from './index.js'

/** A `globalSetup` for vitest. Tests get the URL from `inject('postgresUrl')`. */
export default async function setup(project) {
  const { url, stop } = await testDatabase()
  project.provide('postgresUrl', url)
  return stop
}
