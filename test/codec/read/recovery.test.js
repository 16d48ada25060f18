// The caches are shared by all calls, so a call that fails at any point must leave them usable.

import assert from "node:assert";
import { expect, test } from "vitest";
import { freshLibrary } from "../../support/fresh.js";
import { range, sweepStack } from "../../support/helpers.js";
import { referenceEncode } from "../../support/reference.js";

const HOSTS = [
  ["Node", { Buffer, TextDecoder, TextEncoder, process }],
  ["a browser", { TextDecoder, TextEncoder }],
];

test.each(HOSTS)("in %s, learning a shape survives a stack overflow at every depth", (_, host) => {
  for (const warmCount of [1, 3000, 30_000]) {
    const { lib } = freshLibrary(host);
    lib.decode(lib.encode(new Array(warmCount).fill({ a: 1 })));
    const values = range(2000).map((i) => ({ a: i, b: `text ${i} of some length`, ...(i % 5 ? {} : { é: "ü" }) }));
    const encoded = referenceEncode(lib, values);
    expect(sweepStack(() => lib.decode(encoded))).toBeGreaterThan(0);
    expect(sweepStack(() => lib.encode(values, { pool: true }))).toBeGreaterThan(0);
    assert.deepStrictEqual(lib.decode(encoded), values);
    assert.deepStrictEqual(lib.encode(values, { pool: true }), encoded);
  }
});

test("generating code survives a stack overflow at every depth", () => {
  const fresh = freshLibrary();
  const values = new Array(40_000).fill({ alpha: 1, beta: "b" });
  const encoded = fresh.lib.encode(values);
  expect(sweepStack(() => fresh.lib.decode(encoded))).toBeGreaterThan(0);
  assert.deepStrictEqual(fresh.lib.decode(encoded), values);
  const before = fresh.generated.length;
  fresh.lib.decode(fresh.lib.encode(new Array(40_000).fill({ gamma: 1 })));
  expect(fresh.generated.length).toBeGreaterThan(before);
});

test("input that overflows the stack through an extension spoils no later call", () => {
  const { lib } = freshLibrary();
  const values = new Array(2000).fill({ a: 1, b: 2 });
  const encoded = lib.encode(values);
  lib.decode(lib.encode(new Array(5000).fill({ a: 1 })));
  const extensionCodec = new lib.ExtensionCodec();
  const nested = lib.encode(new lib.ExtData(1, new Uint8Array(0)));
  const decode = () => {
    try {
      return lib.decode(nested, { extensionCodec });
    } catch {
      return lib.decode(encoded);
    }
  };
  extensionCodec.register({ type: 1, encode: () => null, decode });
  assert.deepStrictEqual(decode(), values);
  assert.deepStrictEqual(lib.decode(encoded), values);
});

test("getters and proxies that throw or encode disturb no other call", () => {
  const { lib } = freshLibrary();
  const plain = { first: "a".repeat(40), second: [1.5, "b"], third: { fourth: null } };
  const expected = referenceEncode(lib, plain);
  for (const pool of [false, true]) {
    const earlier = lib.encode(plain, { pool });
    for (const failAt of range(30)) {
      let steps = 0;
      const step = (result) => {
        assert.deepStrictEqual(lib.encode({ inner: steps }, { pool }), referenceEncode(lib, { inner: steps }));
        if (steps++ === failAt) throw new Error("mine");
        return result;
      };
      const traps = {
        ownKeys: (target) => step(Reflect.ownKeys(target)),
        get: (target, key) => step(key === "second" || key === "third" ? new Proxy(target[key], traps) : target[key]),
      };
      try {
        assert.deepStrictEqual(lib.encode(new Proxy(plain, traps), { pool }), expected);
      } catch (error) {
        expect(error.cause?.message).toBe("mine");
      }
      assert.deepStrictEqual(lib.encode(plain, { pool }), expected);
    }
    assert.deepStrictEqual(earlier, expected);
  }
});
