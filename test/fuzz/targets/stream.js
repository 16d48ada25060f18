import assert from "node:assert";
import fc from "fast-check";
import * as lib from "snugpack";
import { PushDecoder } from "snugpack/stream";
import { getIn } from "snugpack/wire";
import { FRAMINGS, framed } from "../../support/frames.js";
import { attempt, bare, LOSSLESS, values } from "../shared.js";

/** The values of frames that are all at hand. It throws a DecodeError where they are not sound. */
function* valuesOfFrames(input, framing) {
  for (let rest = Buffer.from(input); rest.length > 0; ) {
    const size = { u32be: 4, u32le: 4, u16be: 2 }[framing] ?? rest.findIndex((byte) => byte < 128) + 1;
    if (size === 0 || size > Math.min(5, rest.length)) throw new lib.DecodeError("No prefix");
    const digits = [...rest.subarray(0, size)];
    if (!framing.endsWith("be")) digits.reverse();
    const base = framing === "varint" ? 128 : 256;
    const end = size + digits.reduce((length, digit) => length * base + (digit % base), 0);
    if (end > rest.length) throw new lib.DecodeError("No frame");
    yield lib.decode(rest.subarray(size, end), LOSSLESS);
    rest = rest.subarray(end);
  }
}

/** Pushing `input` in chunks must give the values of `expected`, and fail if that does. */
function compare(input, framing, expected) {
  const size = 1 + ((input[input.length - 1] ?? 0) % 17);
  const decoder = new PushDecoder({ ...LOSSLESS, framing });
  const [pushed, whole] = [[], []];
  const streamed = attempt(() => {
    for (let pos = 0; pos < input.length; pos += size) pushed.push(...decoder.push(input.subarray(pos, pos + size)));
    decoder.end();
  });
  const direct = attempt(() => {
    for (const value of expected) whole.push(value);
  });
  assert.deepStrictEqual([streamed.ok, lib.encode(pushed)], [direct.ok, lib.encode(whole)]);
}

/** Unless it fails, streaming an array must give what `getIn` finds at its path. */
async function comparePath(input) {
  const path = [1, "rows"];
  const size = 1 + ((input[input.length - 1] ?? 0) % 17);
  function* chunks() {
    for (let pos = 0; pos < input.length; pos += size) yield input.subarray(pos, pos + size);
  }
  const items = [];
  const whole = attempt(() => getIn(input, path, LOSSLESS));
  try {
    for await (const item of lib.decodeArrayStream(chunks(), { ...LOSSLESS, path })) items.push(item);
  } catch (error) {
    assert(error instanceof lib.DecodeError && error.code !== "EXTENSION", error);
    assert(!Array.isArray(whole.value) || error.code === "DUPLICATE_KEY", error);
    return;
  }
  assert.deepStrictEqual(lib.encode(items), lib.encode(whole.value));
}

const joined = (parts) => Uint8Array.from(Buffer.concat(parts));
const fewValues = fc.array(
  values.filter(({ length }) => length < 65_536),
  { maxLength: 3 },
);

export const TARGETS = {
  stream: {
    seeds: bare(fewValues.map(joined)),
    check: (input) => compare(input, undefined, lib.decodeMulti(input, LOSSLESS)),
  },
  path: {
    seeds: bare(
      fewValues
        .map((parts) => parts.map((part) => new lib.Raw(part)))
        .map((rows) => lib.encode([rows, { rows, rest: rows }])),
    ),
    check: comparePath,
  },
  framing: {
    seeds: bare(
      fc
        .tuple(fewValues, fc.constantFrom(...FRAMINGS))
        .map(([parts, framing]) => joined(parts.map((part) => framed(part, framing)))),
    ),
    check(input) {
      for (const framing of FRAMINGS) compare(input, framing, valuesOfFrames(input, framing));
    },
  },
};
