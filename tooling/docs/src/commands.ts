import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { manifests, root } from './repository.js'

/** The commands of pnpm itself that the pages may name. */
const BUILT_IN = ['add', 'config', 'dlx', 'exec', 'init', 'install', 'pack', 'publish']
const TAKES_VALUE = ['-C', '--dir', '--filter', '-F']

/** The `pnpm` commands in shell text that name no script, no tool and no command of pnpm's own. */
export function unknownCommands(text: string): string[] {
  const calls = text.replace(/(^|\s)#.*/g, '').matchAll(/(?<!\S)pnpm(?:@[\d.]+)? +([^\n&|;]+)/g)
  return [...calls].filter(([, rest]) => !isKnown(rest)).map(([call]) => call.trim())
}

function isKnown(rest: string): boolean {
  const words = rest.replace(/['"]/g, '').trim().split(/\s+/)
  let chosen = manifests.filter(({ folder }) => folder === '.')
  while (words[0]?.startsWith('-') || words[0] === 'run') {
    const [option, value] = words.splice(0, TAKES_VALUE.includes(words[0]) ? 2 : 1)
    if (option === '-r') chosen = manifests
    else if (value) chosen = select(value)
  }
  const [command] = words
  return chosen.some(
    ({ folder, scripts = {} }) =>
      BUILT_IN.includes(command) ||
      Object.hasOwn(scripts, command) ||
      existsSync(join(root, folder, 'node_modules/.bin', command)),
  )
}

/** The packages that a folder or a filter stands for. A word in capitals stands for any. */
function select(filter: string) {
  const parts = filter.replace(/^\.\/|^\.\.\.|\.\.\.$|\/$/g, '').split(/\*+|[A-Z]{2,}/)
  const pattern = new RegExp(`^${parts.map((part) => part.replace(/\W/g, '\\$&')).join('.*')}$`)
  return manifests.filter(({ name, folder }) => pattern.test(name) || pattern.test(folder))
}
