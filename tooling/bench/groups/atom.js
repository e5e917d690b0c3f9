import { expect, timed } from '../src/measure.js'
import { shuffled, words, zipf } from '../workloads/words.js'

const contenders = {
  ours: {
    async load() {
      const { MemoryAtom } = await import('@x/atom')
      return {
        create: () => new MemoryAtom(),
        id: (atom, string) => atom.id(string),
        str: (atom, id) => atom.str(id),
        clear: (atom) => atom.clear(),
      }
    },
  },
  Map: {
    load: () => ({
      create: () => ({ ids: new Map(), strings: [] }),
      id({ ids, strings }, string) {
        let id = ids.get(string)
        if (id === undefined) {
          id = strings.push(string) - 1
          ids.set(string, id)
        }
        return id
      },
      str: ({ strings }, id) => strings[id],
      clear({ ids, strings }) {
        ids.clear()
        strings.length = 0
      },
    }),
  },
}

function urls(count) {
  return words(count).map(
    (name, i) =>
      `https://static.example.com/assets/catalogue/products/${name}/images/large.webp?revision=${i % 97}&locale=en-GB`,
  )
}

/** Gives a check that `ids` are those of `ranks`, counted up in order of first use. */
function idChecker(ranks, size) {
  const idOf = new Int32Array(size).fill(-1)
  let next = 0
  const expected = ranks.map((rank) => {
    if (idOf[rank] < 0) idOf[rank] = next++
    return idOf[rank]
  })
  return (ids) => {
    expect(Buffer.compare(Buffer.from(ids.buffer), Buffer.from(expected.buffer)), 0, 'ids')
    ids.fill(-1)
  }
}

/** Interns the words of a text as a tokenizer would: each is a new string, with no hash yet. */
function tokenize({ create, id }, vocabulary, ranks) {
  const text = Array.from(ranks, (rank) => vocabulary[rank]).join(' ')
  const starts = new Int32Array(ranks.length + 1)
  for (let i = 0; i < ranks.length; i++) starts[i + 1] = starts[i] + vocabulary[ranks[i]].length + 1
  const ids = new Int32Array(ranks.length)
  function run() {
    const atom = create()
    for (let i = 0; i < ids.length; i++) ids[i] = id(atom, text.slice(starts[i], starts[i + 1] - 1))
    return ids
  }
  return timed({ operations: ids.length, run, verify: idChecker(ranks, vocabulary.length) })
}

function measureAgain({ create, id }) {
  const vocabulary = words(50_000)
  const ranks = zipf(500_000, vocabulary.length)
  const atom = create()
  const ids = new Int32Array(ranks.length)
  function run() {
    for (let i = 0; i < ids.length; i++) ids[i] = id(atom, vocabulary[ranks[i]])
    return ids
  }
  return timed({ operations: ids.length, run, verify: idChecker(ranks, vocabulary.length) })
}

function measureStr({ create, id, str }) {
  const vocabulary = words(50_000)
  const ids = zipf(500_000, vocabulary.length)
  const atom = create()
  for (const string of vocabulary) expect(str(atom, id(atom, string)), string, 'string')
  const expected = ids.reduce((sum, one) => sum + vocabulary[one].length, 0)
  // Many short calls, so that V8 compiles the whole function for every contender. Of one long loop it
  // compiles only the loop, less well, until it has seen more calls than the slower one gets to make.
  function count(from, to) {
    let letters = 0
    for (let i = from; i < to; i++) letters += str(atom, ids[i]).length
    return letters
  }
  function run() {
    let letters = 0
    for (let from = 0; from < ids.length; from += 1000) letters += count(from, from + 1000)
    return letters
  }
  return timed({ operations: ids.length, run, verify: (sum) => expect(sum, expected, 'strings') })
}

export default {
  packages: ['@x/atom'],
  contenders,
  workloads: {
    zipf: {
      title: '500,000 words, Zipf over 50,000',
      measure: (it) => tokenize(it, words(50_000), zipf(500_000, 50_000)),
    },
    distinct: {
      title: '500,000 words, all distinct',
      measure: (it) => tokenize(it, words(500_000), shuffled(500_000)),
    },
    urls: {
      title: '100,000 long URLs, Zipf over 50,000',
      measure: (it) => tokenize(it, urls(50_000), zipf(100_000, 50_000)),
    },
    again: { title: 'the same string objects again', measure: measureAgain },
    str: { title: 'id to string', measure: measureStr },
  },
  targets: [
    { workloads: ['zipf', 'distinct'], mean: 1.5, floor: 1 },
    { workloads: ['urls'], floor: 1 },
    { workloads: ['str'], floor: 0.8 },
  ],
}
