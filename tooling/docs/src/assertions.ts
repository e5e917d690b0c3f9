import ts from 'typescript'

const MARK = /\/\/\s*=>/

/**
 * Turns each `expression // => value` into a call of `__expect`, on the same line. `lines` are all
 * those with the mark, so that one in the wrong place is an assertion that never runs.
 */
export function withAssertions(source: ts.SourceFile): { text: string; lines: number[] } {
  const statements: ts.ExpressionStatement[] = []
  const visit = (node: ts.Node) => {
    if (ts.isExpressionStatement(node)) statements.push(node)
    node.forEachChild(visit)
  }
  visit(source)

  const edits: { start: number; end: number; text: string }[] = []
  for (const statement of statements) {
    const comment = /^ *\/\/\s*=>(.*)/.exec(source.text.slice(statement.end))
    if (!comment) continue
    const line = source.getLineAndCharacterOfPosition(statement.end).line + 1
    const start = statement.getStart(source)
    const end = statement.end + comment[0].length
    edits.push({ start, end: start, text: `__expect(${line}, (` })
    edits.push({ start: statement.expression.end, end, text: `), (${comment[1]}));` })
  }

  let { text } = source
  for (const edit of edits.sort((a, b) => b.start - a.start)) {
    text = text.slice(0, edit.start) + edit.text + text.slice(edit.end)
  }
  const lines = source.text.split('\n').flatMap((line, i) => (MARK.test(line) ? [i + 1] : []))
  return { text, lines }
}
