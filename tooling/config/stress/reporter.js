import { KILLS } from './kills.js'

const number = (value) => value.toLocaleString('en-US')

/** Prints each long form with its count, and at the end the kills that each store has survived. */
export class Reporter {
  #survived = new Map()

  onTestCaseResult(test) {
    const { count, unit, store } = test.meta()
    const { state } = test.result()
    if (!count || state === 'skipped') return
    if (store && state === 'passed') {
      this.#survived.set(store, (this.#survived.get(store) ?? 0) + count)
    }
    const seconds = (test.diagnostic().duration / 1000).toFixed(1).padStart(6)
    const amount = `${number(count)} ${unit}`.padStart(15)
    const name = test.fullName.replace(/\s+/g, ' ')
    console.log(`${state} ${seconds} s ${amount}  ${test.project.name}: ${name}`)
  }

  onTestRunEnd() {
    console.log()
    for (const [store, kinds] of Object.entries(KILLS)) {
      const planned = Object.values(kinds).reduce((a, b) => a + b)
      const survived = this.#survived.get(store) ?? 0
      console.log(`${store}: ${number(survived)} of ${number(planned)} kills made and checked`)
    }
  }
}
