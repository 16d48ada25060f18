// Each file of targets/ exports `TARGETS`. A target has `seeds`, an arbitrary of valid inputs, and `check`, which
// throws if an input brings out a fault. If its format is compressed, `expandsTo(input)` gives the most bytes that an
// input may stand for, which raises the allowance of time and memory.

import fc from "fast-check";
import * as lib from "snugpack";
import { exactValue } from "../support/arbitraries.js";
import { wellFormed } from "../support/encodings.js";

/** The outcome of `run`. An error that is not a DecodeError, or that wraps a stray exception, is a fault of ours. */
export function attempt(run) {
  try {
    return { ok: true, value: run() };
  } catch (error) {
    if (!(error instanceof lib.DecodeError) || error.code === "EXTENSION") throw error;
    return { ok: false, code: error.code };
  }
}

export const LOSSLESS = { preferMap: true, invalidUtf8: "bytes", timestamps: "exact" };
const repeated = exactValue(lib)
  .map((value) => lib.encode(new Array(20).fill(value)))
  .filter(({ length }) => length < 4000);
export const values = fc.oneof(
  wellFormed,
  exactValue(lib).map((value) => lib.encode(value)),
  repeated,
);
export const bare = (arbitrary) => arbitrary.map((input) => ({ input }));
export const utf8 = (text) => Uint8Array.from(Buffer.from(text));
