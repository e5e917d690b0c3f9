// Fields as one string that is safe in a URL, and that shows when it is damaged. Users keep such
// strings, so later releases must read this format.

// Every runtime has these, and the library of the language does not declare them.
declare const btoa: (bytes: string) => string
declare const atob: (base64: string) => string
declare const TextEncoder: new () => { encode(text: string): Uint8Array }
declare const TextDecoder: new () => { decode(bytes: Uint8Array): string }

/** FNV-1a, which any one changed byte alters. */
function checksum(text: string): number {
  let hash = 0x811c9dc5
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193)
  return hash >>> 0
}

// ASCII is its own UTF-8, and the codecs take as long as reading several rows of a page.
const ASCII = /^[\0-\x7f]*$/

/** A character for each byte, as `btoa` takes them. */
function toUtf8(text: string): string {
  if (ASCII.test(text)) return text
  return Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join('')
}

function fromUtf8(bytes: string): string {
  if (ASCII.test(bytes)) return bytes
  return new TextDecoder().decode(Uint8Array.from(bytes, (byte) => byte.charCodeAt(0)))
}

/** The base64url of the fields and their checksum. No field may hold NUL. */
export function toToken(fields: readonly (string | number | bigint)[]): string {
  const text = fields.join('\0')
  const bytes = toUtf8(`${text}\0${checksum(text).toString(36)}`)
  return btoa(bytes).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '')
}

/** The reverse of `toToken`, or `undefined` for anything that it did not make. */
export function parseToken(token: unknown): string[] | undefined {
  try {
    const binary = atob((token as string).replaceAll('-', '+').replaceAll('_', '/'))
    const fields = fromUtf8(binary).split('\0').slice(0, -1)
    return toToken(fields) === token ? fields : undefined
  } catch {
    return undefined
  }
}
