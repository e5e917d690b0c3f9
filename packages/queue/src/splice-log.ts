/**
 * A link in the list of splices, by which iterators keep their places. The queue holds only the
 * last link, which is blank, so a splice is forgotten once every iterator has passed it.
 */
export class SpliceLog {
  next: SpliceLog | undefined
  #start = 0
  #removed = 0
  #added = 0

  /** Records a splice at the absolute position `start`, and returns the new last link. */
  record(start: number, removed: number, added: number): SpliceLog {
    this.#start = start
    this.#removed = removed
    this.#added = added
    this.next = new SpliceLog()
    return this.next
  }

  /** Where an iterator that was about to read `position` goes on after this splice. */
  move(position: number): number {
    if (position <= this.#start) return position
    return Math.max(position - this.#removed, this.#start) + this.#added
  }
}
