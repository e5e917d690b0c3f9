import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor'

/** The public types of a package, sorted and without comments, so that only a real change shows. */
export function reportTypes({ name, folder, entries }) {
  const sections = entries.map(({ id, types }) => `// ${id}\n\n${extract(folder, types)}\n`)
  return [`// The public types of ${name}, written by \`pnpm api\`.\n`, ...sections].join('\n')
}

function extract(folder, types) {
  const out = mkdtempSync(join(tmpdir(), 'x-api-'))
  const entry = join(folder, types)
  // `webworker` is the smallest library that declares URL.
  const lib = ['es2022', 'webworker']
  const compilerOptions = { strict: true, skipLibCheck: true, module: 'nodenext', lib, types: [] }
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: join(folder, 'package.json'),
    configObject: {
      projectFolder: folder,
      mainEntryPointFilePath: entry,
      compiler: { overrideTsconfig: { compilerOptions, files: [entry] } },
      newlineKind: 'lf',
      apiReport: {
        enabled: true,
        reportFileName: 'report',
        reportFolder: out,
        reportTempFolder: join(out, 'draft'),
        // A type that is not exported still decides what callers may pass.
        includeForgottenExports: true,
      },
    },
  })
  try {
    const messageCallback = (message) => {
      message.handled = message.logLevel !== 'error'
    }
    const { succeeded } = Extractor.invoke(config, { localBuild: true, messageCallback })
    if (!succeeded) throw new Error(`The types in ${entry} could not be read`)
    const [, code] = /```ts\n(.*)```/s.exec(readFileSync(join(out, 'report.api.md'), 'utf8'))
    return code.replace(/^ *\/\/.*\n/gm, '').trim()
  } finally {
    rmSync(out, { recursive: true })
  }
}
