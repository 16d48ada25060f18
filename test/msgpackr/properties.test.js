import assert from "node:assert";
import fc from "fast-check";
import { roundFloat32 } from "msgpackr";
import { decode, decodeMulti } from "snugpack/msgpackr";
import { expect, test } from "vitest";
import { range, thrownBy } from "../support/helpers.js";
import { value, writerOptions, written } from "./arbitraries.js";
import { assertSame, isSame } from "./same.js";

const values = fc.array(value, { minLength: 1, maxLength: 4 });
const RUNS = Number(process.env.RUNS ?? 600);

/** What the Packr that wrote the messages reads. Undefined if it cannot. */
function theirs({ packr, messages }) {
  try {
    return messages.map((each) => packr.unpack(each));
  } catch {
    return undefined;
  }
}

/**
 * The options that choose record ids change no value, but msgpackr misreads some of its own two-byte ids. So it is
 * asked about the same values written without those options.
 */
function expectedFor(options, inputs, output) {
  const { maxSharedStructures, maxOwnStructures, shouldShareStructure, ...others } = options;
  const plainer = written(others, inputs);
  const expected = plainer && theirs(plainer);
  // With this one it can also write an id that it has given to other keys, which nobody can read.
  return shouldShareStructure && !isSame(theirs(output), expected) ? undefined : expected;
}

test("gives what msgpackr gives, under any mix of its options", () => {
  let compared = 0;
  fc.assert(
    fc.property(writerOptions, values, fc.boolean(), (options, inputs, jit) => {
      const output = written(options, inputs);
      const expected = output && expectedFor(options, inputs, output);
      if (!expected) return;
      compared++;
      const ours = { useRecords: true, ...options, structures: output.structures, jit };
      assertSame([...decodeMulti(Buffer.concat(output.messages), ours)], expected);
      if (!options.sequential)
        assertSame(
          output.messages.map((each) => decode(each, ours)),
          expected,
        );
    }),
    { numRuns: RUNS },
  );
  expect(compared).toBeGreaterThan(RUNS / 2);
});

test("infers how to read maps from a message that has a record or an object", () => {
  let compared = 0;
  fc.assert(
    fc.property(fc.boolean(), fc.boolean(), value, (useRecords, bundleStrings, input) => {
      const options = { useRecords, bundleStrings, moreTypes: true };
      const output = written(options, [[input, {}]]);
      const expected = output && theirs(output);
      if (!expected) return;
      compared++;
      assertSame(decode(output.messages[0]), expected[0]);
    }),
    { numRuns: RUNS },
  );
  expect(compared).toBeGreaterThan(RUNS / 2);
});

test("a message cut anywhere is TRUNCATED", () => {
  fc.assert(
    fc.property(writerOptions, value, fc.nat(), (options, input, cut) => {
      const output = written(options, [input]);
      fc.pre(output !== undefined && theirs(output) !== undefined);
      const [message] = output.messages;
      const start = message.subarray(0, cut % message.length);
      expect(thrownBy(() => decode(start, { structures: output.structures })).code).toBe("TRUNCATED");
    }),
    { numRuns: RUNS / 2 },
  );
});

test("rounds floats of every exponent as msgpackr does", () => {
  const message = Buffer.from("ca00000000", "hex");
  for (const exponent of range(255)) {
    for (const step of range(64)) {
      const fraction = step < 2 ? step * 0x7fffff : Math.imul(step + exponent, 0x9e3779b1) >>> 9;
      message.writeInt32BE(((step >> 1) << 31) | (exponent << 23) | fraction, 1);
      assert.strictEqual(decode(message, { useFloat32: 3 }), roundFloat32(message.readFloatBE(1)));
    }
  }
});
