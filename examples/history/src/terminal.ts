/** Names come from strangers: shows control characters, so that the terminal does not obey them. */
export const printable = (text: string) =>
  text.replace(
    /[\p{Cc}\p{Bidi_Control}]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  )

export const print = (line = '') => console.log(printable(line))

export const count = (n: number, noun: string) =>
  `${n.toLocaleString('en')} ${noun}${n === 1 ? '' : 's'}`

/** Reports on stderr: on a terminal in one line that the next overwrites, in a log less often. */
export function progress(task: string, done: number, total?: number): void {
  const { isTTY } = process.stderr
  if (done % (isTTY ? 500 : 2500) !== 0) return
  const line = `${task}: ${done.toLocaleString('en')}${total ? ` of ${total.toLocaleString('en')}` : ''}`
  process.stderr.write(isTTY ? `${line}\x1b[K\r` : `${line}\n`)
}

export function endProgress(): void {
  if (process.stderr.isTTY) process.stderr.write('\x1b[K')
}
