export { FileSource, GrowFileSource, JsonFileSource } from './sources/file/sources.js'
