import { join } from 'node:path'
import ts from 'typescript'
import { OPTIONS } from './compile.js'
import { manifests, root } from './repository.js'

/** The built type declarations of each published entry, by the name that users import. */
export const entries = new Map(
  manifests
    .filter((manifest) => !manifest.private)
    .flatMap(({ name, folder, exports = {} }) =>
      Object.entries(exports).flatMap(([subpath, target]): [string, string][] =>
        typeof target === 'string'
          ? []
          : [[name + subpath.slice(1), join(root, folder, target.import.types)]],
      ),
    ),
)

/**
 * For each file, the exports and their public members on which an editor would show no comment. A
 * member may inherit the comment of the one that it implements.
 */
export function undocumented(files: string[]): Map<string, string[]> {
  const program = ts.createProgram(files, { ...OPTIONS, types: [] })
  const checker = program.getTypeChecker()
  const isBare = (symbol: ts.Symbol) => symbol.getDocumentationComment(checker).length === 0
  const isPublic = (symbol: ts.Symbol) =>
    symbol.name !== 'prototype' &&
    symbol.declarations?.some(
      (node) =>
        !node.getSourceFile().fileName.includes('/node_modules/') &&
        !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier) &&
        !symbol.name.startsWith('#'),
    )
  const membersOf = (type: ts.Type): ts.Symbol[] =>
    type.isUnion() ? type.types.flatMap(membersOf) : type.getProperties().filter(isPublic)

  function examine(exported: ts.Symbol): string[] {
    const isAlias = exported.flags & ts.SymbolFlags.Alias
    const symbol = isAlias ? checker.getAliasedSymbol(exported) : exported
    const types = [checker.getDeclaredTypeOfSymbol(symbol), checker.getTypeOfSymbol(symbol)]
    const members = types.flatMap(membersOf).filter(isBare)
    const names = members.map((member) => `${exported.name}.${checker.symbolToString(member)}`)
    return [...(isBare(symbol) ? [exported.name] : []), ...new Set(names)]
  }

  return new Map(
    files.map((file) => {
      const source = program.getSourceFile(file)
      const module = source && checker.getSymbolAtLocation(source)
      if (!module) throw new Error(`${file} is not built, or exports nothing`)
      return [file, checker.getExportsOfModule(module).flatMap(examine)]
    }),
  )
}
