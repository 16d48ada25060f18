// msgpackr's rules for 64-bit integers and 32-bit floats.

import { toNumber } from "../../format/to-number.js";
import type { DialectFlags } from "../options.js";

export function int64As({ int64AsType, int64AsNumber }: DialectFlags, value: bigint): bigint | number | string {
  const type = int64AsNumber ? "number" : int64AsType;
  if (type === "string") return `${value}`;
  if (type === "number") return toNumber(value);
  const limit = BigInt(2 ** 53);
  return type === "auto" && value >= -limit && value <= limit ? Number(value) : value;
}

const enum Float32Mode {
  DecimalRound = 3,
  DecimalFit = 4,
}

export function roundsFloats({ useFloat32 }: DialectFlags): boolean {
  return useFloat32 === Float32Mode.DecimalRound || useFloat32 === Float32Mode.DecimalFit;
}

/** For each exponent of a float, 10 to the power of the number of decimal places that it keeps. */
const scales: number[] = [];

/** The float 32 at `pos`, rounded to the last decimal place whose unit exceeds the step between floats by 1%. */
export function roundToDecimals(view: DataView, pos: number): number {
  const value = view.getFloat32(pos);
  if (!Number.isFinite(value)) return value;
  const exponent = (view.getUint16(pos) >> 7) & 0xff;
  // The step is 2 ** (exponent - 150). Parsing gives the nearest double to a power of ten, which `**` need not.
  scales[exponent] ??= Number(`1e${Math.floor((150 - exponent) * Math.log10(2) - Math.log10(1.01))}`);
  const scale = scales[exponent];
  const units = Math.round(Math.abs(value) * scale);
  return (value < 0 ? 0 - units : units) / scale;
}
