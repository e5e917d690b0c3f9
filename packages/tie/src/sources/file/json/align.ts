const LOOKAHEAD = 32

/**
 * For each item of `after`, the index of the item of `before` whose place in the file it takes, or -1.
 * Equal items pair up first. Any other is taken for an edit of an item that follows its neighbour's.
 */
export function align(before: readonly string[], after: readonly string[]): number[] {
  const from = new Array<number>(after.length).fill(-1)
  const taken = new Set<number>()
  const pair = (i: number, j: number) => {
    from[i] = j
    taken.add(j)
  }
  const shift = before.length - after.length
  let start = 0
  for (; start < after.length && after[start] === before[start]; start++) pair(start, start)
  for (let i = after.length - 1; i >= start && i + shift >= start; i--) {
    if (after[i] === before[i + shift]) pair(i, i + shift)
    else if (shift !== 0) break
  }

  // Backwards, so that `pop` gives the first of several equal items.
  const free = new Map<string, number[]>()
  for (let j = before.length - 1; j >= start; j--) {
    if (taken.has(j)) continue
    const equal = free.get(before[j])
    if (equal) equal.push(j)
    else free.set(before[j], [j])
  }
  for (let i = start; i < after.length; i++) {
    const j = from[i] < 0 ? free.get(after[i])?.pop() : undefined
    if (j !== undefined) pair(i, j)
  }

  let next = start
  // So many items were removed, and may be passed over for one that is more alike.
  let surplus = shift
  for (let i = start; i < after.length; i++) {
    const isFree = (j: number) => j < before.length && !taken.has(j)
    if (from[i] < 0 && isFree(next)) {
      let best = next
      for (let j = next + 1; j <= next + Math.min(surplus, LOOKAHEAD) && isFree(j); j++) {
        if (sharedStart(before[j], after[i]) > sharedStart(before[best], after[i])) best = j
      }
      surplus -= best - next
      pair(i, best)
    }
    if (from[i] >= 0) next = from[i] + 1
  }
  return from
}

function sharedStart(a: string, b: string): number {
  let length = 0
  while (length < a.length && a[length] === b[length]) length++
  return length
}
