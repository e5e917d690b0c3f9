export type { Dictionary } from '@x/internal/dictionary'
export type { Answer, Mode, Stream } from '@x/internal/mode'
export { parray } from './array.js'
export { copy } from './copy.js'
export type { Codec } from './format.js'
export { escapeGlob, matchGlob } from './glob/match.js'
export { MemoryStore } from './memory/store.js'
export type {
  Filter,
  KeyFilter,
  KeyTime,
  Layout,
  Match,
  Pattern,
  Range,
  Row,
  ScanFilter,
  Span,
  Store,
  Stored,
  Table,
  Token,
} from './store.js'
export type { Parray, ParrayOptions, ScanQuery, ScanRow } from './types.js'
