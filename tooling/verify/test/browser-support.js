// Bundles pages, serves them on loopback and starts Chromium.

import { once } from 'node:events'
import { createServer } from 'node:http'
import { basename } from 'node:path'
import { build } from 'esbuild'
import { root } from '../../release/workspace.js'
import { run } from '../src/commands.js'

/** Serves each entry point as `/<name>.js`, and a page that runs it as `/<name>`. */
export async function serve(entryPoints, options) {
  const settings = { bundle: true, minify: true, format: 'esm', outdir: root, write: false }
  const { outputFiles } = await build({ entryPoints, ...settings, ...options })
  const scripts = new Map(outputFiles.map(({ path, text }) => [`/${basename(path)}`, text]))
  const server = createServer(({ url }, response) => {
    response.setHeader('content-type', scripts.has(url) ? 'text/javascript' : 'text/html')
    const script = `<script type="module" src="${url}.js"></script>`
    response.end(
      scripts.get(url) ?? `<!doctype html><p id="error"></p><main id="app"></main>${script}`,
    )
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return { origin: `http://127.0.0.1:${server.address().port}`, close: () => server.close() }
}

/** The options for Playwright's `launch`. */
export async function launchOptions() {
  return {
    executablePath: process.env.CHROMIUM || (await findChromium()),
    args: ['--disable-quic'],
  }
}

function findChromium() {
  return run(root, ['sh', '-c', 'command -v chromium']).catch(() => {
    throw new Error('Install chromium, or set CHROMIUM to the path of Chromium or Chrome')
  })
}
