// Converts IEEE 754 half floats and bfloat16s, for which engines may have no typed array. A float 32 holds each exactly.

const enum Half {
  Sign = 0x8000,
  Infinity = 0x7c00,
  NaN = 0x7e00,
  FractionBits = 10,
  /** The implied leading bit of a normal number. */
  One = 1 << FractionBits,
  /** The step between the smallest numbers is 2 to this power. */
  MinExponent = -24,
  Max = 65504,
}

export function fromHalf(bits: number): number {
  const unsigned = bits & ~Half.Sign;
  const sign = bits === unsigned ? 1 : -1;
  if (unsigned >= Half.Infinity) return unsigned === Half.Infinity ? sign * Infinity : Number.NaN;
  const doublings = Math.max((unsigned >> Half.FractionBits) - 1, 0);
  return (sign * (unsigned - doublings * Half.One) * (1 << doublings)) / (1 << -Half.MinExponent);
}

/** Undefined for a number that would have to be rounded. */
export function toHalf(value: number): number | undefined {
  if (Number.isNaN(value)) return Half.NaN;
  const sign = value < 0 || Object.is(value, -0) ? Half.Sign : 0;
  const magnitude = Math.abs(value);
  if (magnitude > Half.Max) return magnitude === Infinity ? sign | Half.Infinity : undefined;
  let steps = magnitude * (1 << -Half.MinExponent);
  let doublings = 0;
  for (; steps >= Half.One * 2; steps /= 2) doublings++;
  return Number.isInteger(steps) ? sign | (doublings * Half.One + steps) : undefined;
}

/** A bfloat16 is the upper half of a float 32. */
const single = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(4));
const BFLOAT_NAN = 0x7fc0;

export function fromBfloat(bits: number): number {
  single.setUint32(0, bits << 16);
  return single.getFloat32(0);
}

/** Undefined for a float 32 that would have to be rounded. */
export function toBfloat(value: number): number | undefined {
  if (Number.isNaN(value)) return BFLOAT_NAN;
  single.setFloat32(0, value);
  return single.getUint16(2) === 0 ? single.getUint16(0) : undefined;
}
