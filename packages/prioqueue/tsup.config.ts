import { library } from '@x/config/tsup'

// Bundling turns each top-level `const` into a `var`, which V8 must load and check in every hot
// loop. `minifySyntax` writes the numbers in place.
export default { ...library(), minifySyntax: true }
