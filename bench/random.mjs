/** Seeded, so that every run asks the same questions. */
export function seeded(seed) {
  let state = seed;
  const next = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
  const below = (limit) => Math.floor(next() * limit);
  const pick = (items) => items[below(items.length)];
  const text = (length, letters = 'abcdefghijklmnopqrstuvwxyz') => Array.from({ length }, () => pick(letters)).join('');
  return { next, below, pick, text };
}

export function median(values) {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}
