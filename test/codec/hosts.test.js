// Fresh copies of the library, with caches in each state and host features missing.

import assert from "node:assert";
import fc from "fast-check";
import { expect, test } from "vitest";
import { HOSTILE_KEYS, jsonLeaves, key } from "../support/arbitraries.js";
import { coldLibrary, freshLibrary } from "../support/fresh.js";
import { bytes, concat, range, thrownBy } from "../support/helpers.js";
import { assertDecodesLikeReference, checkAgainstReference } from "../support/oracle.js";
import { referenceEncode } from "../support/reference.js";

/** Enough copies of `value` for a fresh library to learn its shape and generate its reader. */
function heat(lib, value) {
  lib.decode(lib.encode(new Array(12_000).fill(value)));
}

test.each([
  ["everything", { Buffer, TextDecoder, TextEncoder, process }],
  ["no Buffer", { TextDecoder, TextEncoder, process }],
  ["a Buffer without the undocumented methods", { Buffer: class {}, TextDecoder, TextEncoder }],
  ["no TextEncoder", { TextDecoder }],
  ["no TextDecoder", { TextEncoder }],
  ["nothing", {}],
])("a host with %s", (_, host) => {
  const { lib } = coldLibrary(host);
  checkAgainstReference(lib, { numRuns: 120 });
  heat(lib, { warm: "text" });
  checkAgainstReference(lib, { numRuns: 120 });
});

test("a TextDecoder that does not check its input is not used", () => {
  class LaxDecoder {
    decode = (input) => new TextDecoder().decode(input).replaceAll("\ufffd", "?");
  }
  const { lib } = freshLibrary({ TextDecoder: LaxDecoder });
  expect(thrownBy(() => lib.decode(bytes("a3 e9 20 61"))).code).toBe("INVALID_UTF8");
  expect(lib.decode(bytes("a4 efbbbf 61"))).toBe("\ufeffa");
});

test("a copy that has never been called can write and read for another copy", () => {
  const [{ lib }, { lib: other }] = [coldLibrary(), coldLibrary()];
  const options = { schema: other.s.any };
  const value = [{ a: 1 }, { a: "b" }];
  expect(lib.decode(lib.encode(value, options), options)).toEqual(value);
});

test("full caches change no result, and recover", () => {
  const fresh = freshLibrary();
  const { lib } = fresh;
  for (const round of range(400)) {
    const wide = Object.fromEntries(range(100).map((i) => [`key_${round}_${i}`, i]));
    assert.deepStrictEqual(lib.decode(lib.encode(new Array(40).fill(wide))).at(-1), wide);
  }
  checkAgainstReference(lib, { numRuns: 120 });
  heat(lib, { arrives: 1, late: 2 });
  expect(fresh.generated.some((source) => source.includes("arrives"))).toBe(true);
});

test("generated code treats hostile keys as text, and hands over at any key", () => {
  const fresh = freshLibrary();
  const { lib } = fresh;
  const names = fc.uniqueArray(fc.oneof(fc.constantFrom(...HOSTILE_KEYS), key), { minLength: 1, maxLength: 5 });
  fc.assert(
    fc.property(names, fc.oneof(...jsonLeaves), fc.nat(), fc.nat(255), (keys, leaf, place, byte) => {
      const object = Object.fromEntries(keys.map((name, i) => [name, i % 2 ? leaf : i]));
      heat(lib, object);
      const encoded = lib.encode(object);
      assert.deepStrictEqual(encoded, referenceEncode(lib, object));
      const changed = encoded.with(place % encoded.length, byte);
      for (const last of [encoded, changed, encoded.subarray(0, place % encoded.length)]) {
        assertDecodesLikeReference(lib, concat([bytes("dc0015"), ...new Array(20).fill(encoded), last]));
      }
    }),
    { numRuns: 150 },
  );
  expect(fresh.generated.length).toBeGreaterThan(15);
  expect(globalThis.pwned).toBeUndefined();
});

test.each([true, false])("with jit: %s, a learned shape of any width gives way to any other key", (jit) => {
  const fresh = freshLibrary();
  const { lib } = fresh;
  for (const width of [1, 2, 16, 17, 48, 49, 127]) {
    const object = Object.fromEntries(range(width).map((i) => [`key${i}`, [i, [], "text", {}][i % 4]]));
    const learned = lib.decode(lib.encode(new Array(12_000).fill(object)), { jit });
    assert.deepStrictEqual(learned.at(-1), object);
    const entries = Object.entries(object);
    for (const place of [0, width >> 1, width - 1]) {
      for (const name of ["other", "key0", "7", "toString"]) {
        const fields = entries.with(place, [name, 1]).flat();
        const other = concat([Uint8Array.of(0xde, 0, width), ...fields.map((field) => lib.encode(field))]);
        const run = concat([bytes("dc0015"), ...new Array(20).fill(lib.encode(object)), other]);
        assert.deepStrictEqual(lib.decode(run, { jit }).at(-1), Object.fromEntries(entries.with(place, [name, 1])));
        expect(thrownBy(() => lib.decode(run.subarray(0, -1), { jit })).code).toBe("TRUNCATED");
      }
    }
  }
  expect(fresh.generated.length > 0).toBe(jit);
});

test("short runs inside objects with as many keys get a generated reader, which leaves other objects alone", () => {
  const fresh = freshLibrary();
  const { lib } = fresh;
  const groups = range(3000).map((id) => ({ seats: range(12).map((row) => ({ row, free: true })), id }));
  assert.deepStrictEqual(lib.decode(lib.encode(groups)), groups);
  expect(fresh.generated.some((source) => source.includes("row"))).toBe(true);

  heat(lib, groups[0].seats[0]);
  const encoded = lib.encode(groups.slice(0, 2));
  for (const place of range(encoded.length)) {
    assertDecodesLikeReference(lib, encoded.subarray(0, place));
    assertDecodesLikeReference(lib, encoded.with(place, 0xc1));
  }
  const deep = range(1000).reduce((inner, id) => ({ seats: inner, id }), null);
  heat(lib, groups[0].seats[0]);
  expect(lib.encode(lib.decode(lib.encode(deep)))).toEqual(lib.encode(deep));
});

test("__proto__ never reaches generated code", () => {
  const fresh = freshLibrary();
  const run = new Array(20_000).fill(JSON.parse('{"a":1,"__proto__":{"inner":1}}'));
  const decoded = fresh.lib.decode(fresh.lib.encode(run), { protoAction: "keep" });
  expect([Object.keys(decoded.at(-1)), decoded.at(-1).inner]).toEqual([["a", "__proto__"], undefined]);
  expect(fresh.generated.join()).toContain("inner");
  expect(fresh.generated.join()).not.toContain("__proto__");
});

test("options, limits and paths apply alike to a compiled shape", () => {
  const { lib } = freshLibrary();
  const value = { alpha: "text", beta: [1] };
  heat(lib, value);
  const encoded = lib.encode(value);
  expect(thrownBy(() => lib.decode(encoded, { maxStrLength: 4 })).code).toBe("LIMIT");
  expect(thrownBy(() => lib.decode(encoded, { maxDepth: 1 }))).toMatchObject({ code: "MAX_DEPTH", path: ["beta"] });
  expect(thrownBy(() => lib.encode({ alpha: "", beta: [Symbol()] })).path).toEqual(["beta", 0]);
  const long = { alpha: "x".repeat(40), beta: 2 };
  for (const options of [{ compatibilityMode: true }, { forceIntegerToFloat: true }]) {
    expect(lib.encode(long, options)).toEqual(referenceEncode(lib, long, options));
  }
});

test("compiling is rationed", () => {
  const fresh = freshLibrary();
  const objects = range(50).flatMap((shape) => new Array(10_000).fill({ [`k${shape}`]: 1 }));
  const encoded = fresh.lib.encode(objects);
  fresh.lib.decode(encoded);
  expect(fresh.generated.length).toBeGreaterThan(0);
  expect(fresh.generated.length).toBeLessThan(encoded.length / 30_000);
});

test.each([
  ["a browser", { TextDecoder, TextEncoder, document: {} }],
  ["a worker", { TextDecoder, TextEncoder }],
  ["a page that also has process", { process, document: {} }],
])("no code is generated in %s", (_, host) => {
  const fresh = freshLibrary(host);
  heat(fresh.lib, { alpha: 1, beta: 2 });
  expect(fresh.generated).toEqual([]);
});

test("a refusal after import falls back, and is not tried again", () => {
  const fresh = freshLibrary();
  heat(fresh.lib, { alpha: 1, beta: 2 });
  const before = fresh.generated.length;
  fresh.refuse = true;
  heat(fresh.lib, { gamma: 1, delta: 2 });
  expect(fresh.lib.decode(fresh.lib.encode({ gamma: 1, delta: 2 }))).toEqual({ gamma: 1, delta: 2 });
  expect(fresh.generated).toHaveLength(before + 1);
});
