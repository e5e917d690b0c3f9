export { arraySourceConformance } from './arrays.js'
export { type Place, sourceConformance, type Traits } from './cases.js'
export { sharingConformance } from './sharing.js'
export { arraySharingConformance, lostAnswerConformance } from './feeds.js'
