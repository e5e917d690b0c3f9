// A blog's database, as lowdb's users write it: one object with one long array.
import { times } from '../src/random.js'

export function postOf(id) {
  return { id, title: `Post number ${id}`, views: id % 100, published: id % 3 > 0, tags: ['news'] }
}

export const databaseOf = (size) => ({ posts: times(size, postOf), settings: { theme: 'dark' } })
