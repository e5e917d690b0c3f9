// Everything that talks to git. Nothing here uses the @x packages.

import { isUtf8 } from 'node:buffer'
import { spawn, spawnSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs'
import { resolve } from 'node:path'
import { text } from 'node:stream/consumers'

export interface Commit {
  hash: string
  /** When it was committed, in milliseconds. */
  time: number
  author: string
  paths: string[]
}

// Inside a git hook these name another repository than the one we were given.
const env = { ...process.env, GIT_DIR: undefined, GIT_WORK_TREE: undefined }

// Each flag overrides a setting that would change the output. No path starts with a slash, so one
// marks the start of a commit.
const LOG = [
  ...['-c', 'log.showRoot=true', '-c', 'diff.relative=false', 'log', '-z', '--name-only'],
  ...['--no-renames', '--no-color', '--no-show-signature', '--ignore-submodules=none'],
  ...['--encoding=UTF-8', '--format=/%H %ct %aN'],
]
const LAST_TIME = Date.UTC(9999, 11, 31)

export class Repository {
  /** The top of the work tree, or the folder of a bare repository. */
  readonly root: string
  /** Where git keeps its own files. Each linked worktree has its own. */
  readonly gitDir: string

  /** Finds the repository that holds the folder `path`, or throws an error that says why not. */
  constructor(path: string) {
    if (!existsSync(path)) throw new Error(`${path} does not exist`)
    if (!statSync(path).isDirectory()) throw new Error(`${path} is a file: give a folder`)
    const { status, stdout, stderr } = git(path, ['rev-parse', '--absolute-git-dir'])
    if (status !== 0)
      throw new Error(`${path} is not a git repository, or git refuses it (${stderr})`)
    this.gitDir = stdout
    this.root = resolve(realpathSync(path), git(path, ['rev-parse', '--show-cdup']).stdout)
  }

  /** The commit that is checked out, if there is one yet. */
  async head(): Promise<Commit | undefined> {
    const hash = this.#ask('rev-parse', '--quiet', '--verify', 'HEAD')
    if (hash) for await (const commit of this.log('-1', hash)) return commit
  }

  isShallow(): boolean {
    return this.#ask('rev-parse', '--is-shallow-repository') === 'true'
  }

  /** Whether `ancestor` still exists, and is `hash` or leads to it. */
  leadsTo(ancestor: string, hash: string): boolean {
    return git(this.root, ['merge-base', '--is-ancestor', ancestor, hash]).status === 0
  }

  /** A digest of what changes the log of old commits: a clone's depth, replacements, mailmaps. */
  outlook(): string {
    const files = [
      this.#ask('rev-parse', '--git-path', 'shallow'),
      this.#ask('rev-parse', '--git-path', 'info/grafts'),
      this.#ask('config', '--path', 'mailmap.file'),
      '.mailmap',
    ].map((file) => resolve(this.root, file))
    const blob = this.#ask('config', 'mailmap.blob') || 'HEAD:.mailmap'
    return digest(
      JSON.stringify([
        files.map(
          (file) => existsSync(file) && statSync(file).isFile() && readFileSync(file, 'utf8'),
        ),
        this.#ask('rev-parse', '--quiet', '--verify', blob),
        this.#ask('replace', '--format=medium'),
      ]),
    )
  }

  /** Streams the commits of a range. A merge has no paths: its changes are those of its parents. */
  async *log(...range: string[]): AsyncGenerator<Commit> {
    const child = spawn('git', [...LOG, ...range, '--'], { cwd: this.root, env })
    const status = new Promise((done) => child.on('close', done).on('error', done))
    const complaint = text(child.stderr)
    let commit: Commit | undefined
    let rest = ''
    // Latin-1 keeps one character for each byte, wherever a chunk ends.
    for await (const chunk of child.stdout.setEncoding('latin1')) {
      const fields = (rest + chunk).split('\0')
      rest = fields.pop() ?? ''
      for (const field of fields.map(decode)) {
        if (field.startsWith('/')) {
          if (commit) yield commit
          const [hash, seconds, ...name] = field.slice(1).split(' ')
          const time = Math.min(Number(seconds) * 1000, LAST_TIME)
          commit = { hash, time, author: name.join(' '), paths: [] }
        } else {
          // A newline comes before the first path.
          commit?.paths.push(commit.paths.length ? field : field.slice(1))
        }
      }
    }
    if ((await status) !== 0) throw new Error(`git log failed (${(await complaint).trim()})`)
    if (commit) yield commit
  }

  #ask(...args: string[]): string {
    return git(this.root, args).stdout
  }
}

export const digest = (text: string) => createHash('sha256').update(text).digest('hex')

function git(cwd: string, args: string[]) {
  const { error, status, stdout, stderr } = spawnSync('git', args, { cwd, env, encoding: 'utf8' })
  if (error) throw new Error(`cannot run git: is it installed and on the PATH? (${error.message})`)
  return { status, stdout: stdout.replace(/\n$/, ''), stderr: stderr.trim() }
}

/** Bytes as text. Names that are not UTF-8 stay distinct, as in `caf\xe9`. */
function decode(latin1: string): string {
  if (!/[\x80-\xff]/.test(latin1)) return latin1
  const bytes = Buffer.from(latin1, 'latin1')
  if (isUtf8(bytes)) return bytes.toString()
  return latin1.replace(/[\x80-\xff]/g, (byte) => `\\x${byte.charCodeAt(0).toString(16)}`)
}
