import { library } from '@x/config/tsup'

export default library({ entry: ['src/parray.ts', 'src/atom.ts'], disposable: true })
