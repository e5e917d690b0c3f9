export { FileSource, GrowFileSource } from './file/source.js'
