const MIN_NORMAL = 2 ** -126;

/** The shortest decimal that rounds to the float 32 `value`: 21.6 for 21.600000381469727. */
export function shortestFloat32(value: number): number {
  if (value === 0 || !Number.isFinite(value)) return value;
  // Six digits always survive a normal float 32, so a shorter decimal shows there with trailing zeros.
  for (let digits = Math.abs(value) < MIN_NORMAL ? 1 : 6; ; digits++) {
    // Above a power of two the floats are twice as far apart, so the nearest decimal may miss where the next one hits.
    for (const near of [value, value + value / 2 ** 26]) {
      const decimal = Number(near.toPrecision(digits));
      if (Math.fround(decimal) === value) return decimal;
    }
  }
}
