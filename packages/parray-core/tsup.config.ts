import { library } from '@x/config/tsup'

export default library({
  entry: ['src/index.ts', 'src/layer.ts', 'src/store.ts'],
  disposable: true,
})
