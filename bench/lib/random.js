/** Seeded helpers, so that every process generates the same data. */
export function seeded(seed) {
  let state = seed;
  const next = () => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    const mixed = Math.imul(state ^ (state >>> 15), 0x2c1b3c6d);
    return ((mixed ^ (mixed >>> 13)) >>> 0) / 2 ** 32;
  };
  const int = (low, high) => low + Math.floor(next() * (high - low + 1));
  const pick = (items) => items[int(0, items.length - 1)];
  const list = (count, make) => Array.from({ length: count }, (_, index) => make(index));
  const chars = (alphabet, low, high) => list(int(low, high), () => pick(alphabet)).join("");
  const word = () => chars("eeettaaooiinnsshrdlcumwfgypbvk", 3, 9);
  const words = (low, high) => list(int(low, high), word).join(" ");
  const shuffled = (items) =>
    items
      .map((item) => [item, next()])
      .sort((a, b) => a[1] - b[1])
      .map(([item]) => item);
  return { next, int, pick, list, chars, word, words, shuffled };
}
