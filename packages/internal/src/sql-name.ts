/** A name as SQL. Whatever it contains, it stays a name. */
export function quote(name: string): string {
  return `"${name.replaceAll('"', '""')}"`
}
