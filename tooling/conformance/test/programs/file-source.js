// Opens a file for processConformance. Its extension says which source it is for.
import { extname } from 'node:path'
import { FileSource, GrowFileSource, JsonFileSource } from '@x/tie/file'

const SOURCES = { '.jsonl': FileSource, '.log': GrowFileSource, '.json': JsonFileSource }

export const open = (path) => ({ source: new SOURCES[extname(path)](path) })
