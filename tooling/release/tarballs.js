// `pnpm tarballs`: packs every package into tarballs/.

import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { onBuiltPackages, root } from './workspace.js'

rmSync(join(root, 'tarballs'), { recursive: true, force: true })
onBuiltPackages('pack --pack-destination tarballs')
