export { FileSource, GrowFileSource } from './sources/file/sources.js'
