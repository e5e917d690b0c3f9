import { library } from '@x/config/tsup'

export default library({ disposable: true })
