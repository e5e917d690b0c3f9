import sortedBtree from 'sorted-btree'

// The package is CommonJS: Node gives its whole `exports` as the default, and some bundlers do not.
export const BTree = (sortedBtree as { default?: typeof sortedBtree }).default ?? sortedBtree

export type BTree<K, V> = InstanceType<typeof BTree<K, V>>
