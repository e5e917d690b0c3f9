// For those who write a store: the contract, the rules for layers, and the choice of an index.

export type { Answer, Mode } from '@x/internal/mode'
export type { ChangedRow, ChangedRows, Feed, Subscription } from './feed/contract.js'
export type {
  Deadline,
  Filter,
  KeyFilter,
  KeyTime,
  Layout,
  Match,
  Pattern,
  Position,
  Range,
  Row,
  ScanFilter,
  Selection,
  Span,
  Store,
  Stored,
  Table,
  Token,
} from './store/contract.js'
export { layersText, mergeLayouts, parseLayers } from './store/layout.js'
export {
  choosePath,
  type Field,
  INDEX_FIELDS,
  type KeyIndex,
  orderedPath,
  PAGE_ROWS,
  PAGE_TEXT,
  type Path,
  textLength,
} from './store/planner.js'
