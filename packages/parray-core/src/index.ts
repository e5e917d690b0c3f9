export type { Dictionary } from '@x/internal/dictionary'
export type { Answer, Mode, Stream } from '@x/internal/mode'
export { parray } from './array/base.js'
export type { Page, PageQuery, Parray, ParrayOptions, ScanQuery, ScanRow } from './array/types.js'
export type { Codec } from './codec/format.js'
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
} from './store/contract.js'
export { copy } from './store/copy.js'
