export { FileSource, GrowFileSource } from './sources/file/source.js'
