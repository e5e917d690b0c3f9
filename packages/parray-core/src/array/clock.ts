/** Gives writes their time, and counts them so that a scan can tell when its loop wrote. */
export class Clock {
  /** Writes of any kind. */
  writes = 0
  /** Writes whose time the caller chose. */
  datedWrites = 0

  stamp(time?: number): number {
    this.writes++
    if (time === undefined) return Date.now()
    this.datedWrites++
    return time
  }
}
