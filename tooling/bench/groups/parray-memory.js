import { fromArray, fromKeyv, fromUnstorage, recordWorkloads } from '../workloads/records.js'

const contenders = {
  ours: {
    async load() {
      const { MemoryStore, parray } = await import('@x/parray-core')
      return fromArray(parray(new MemoryStore()))
    },
  },
  keyv: {
    async load() {
      const { Keyv } = await import('keyv')
      return fromKeyv(new Keyv())
    },
  },
  unstorage: {
    async load() {
      const { createStorage } = await import('unstorage')
      return fromUnstorage(createStorage())
    },
  },
  // It hands out the very objects that it was given, where the others copy them in and out.
  'keyv-no-copy': {
    role: 'reference',
    async load() {
      const { Keyv } = await import('keyv')
      const keyv = new Keyv()
      keyv.serialize = undefined
      keyv.deserialize = undefined
      return fromKeyv(keyv)
    },
  },
}

export default {
  packages: ['@x/parray-core'],
  contenders,
  workloads: recordWorkloads(10_000),
  targets: [{ workloads: ['setv', 'getv', 'set', 'insert'], floor: 2.5 }],
}
