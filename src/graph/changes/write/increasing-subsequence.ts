/** Marks a longest strictly rising subsequence, in O(n log n). Negative numbers take no part. */
export function markLongestIncreasing(numbers: readonly number[]): Uint8Array {
  // By length: where the subsequence of that length with the lowest last number ends.
  const ends: number[] = [];
  const previous = new Int32Array(numbers.length);
  for (let i = 0; i < numbers.length; i++) {
    const number = numbers[i];
    if (number < 0) continue;
    let high = ends.length;
    let low = high > 0 && numbers[ends[high - 1]] < number ? high : 0;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (numbers[ends[middle]] < number) low = middle + 1;
      else high = middle;
    }
    previous[i] = low > 0 ? ends[low - 1] : -1;
    ends[low] = i;
  }
  const marks = new Uint8Array(numbers.length);
  for (let i = ends.length > 0 ? ends[ends.length - 1] : -1; i >= 0; i = previous[i]) marks[i] = 1;
  return marks;
}
