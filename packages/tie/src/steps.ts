export { codeOf } from './errors.js'
