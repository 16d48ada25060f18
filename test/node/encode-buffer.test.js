import { encode } from "snugpack";
import { encodeBuffer } from "snugpack/node";
import * as s from "snugpack/schema";
import { expect, test } from "vitest";
import { hex, thrownBy } from "../support/helpers.js";

test.each([1, { b: 1, a: "x".repeat(100_000) }])(
  "gives encode's bytes in a Buffer that owns its memory (%#)",
  (value) => {
    const buffer = encodeBuffer(value, { sortKeys: true });
    expect([Buffer.isBuffer(buffer), buffer.buffer.byteLength]).toEqual([true, buffer.length]);
    expect(hex(buffer)).toBe(hex(encode(value, { sortKeys: true })));
  },
);

test("with pool, encodeBuffer gives a view of the slab, and not a copy", () => {
  const [before, buffer, after] = [encode, encodeBuffer, encode].map((write, i) => write([i], { pool: true }));
  expect(hex(buffer)).toBe("9101");
  expect([before.buffer, after.buffer]).toContain(buffer.buffer);
});

test("encodeBuffer fails as encode does", () => {
  const error = { name: "EncodeError", code: "UNSUPPORTED_TYPE", path: ["a"] };
  expect(thrownBy(() => encodeBuffer({ a: Symbol() }))).toMatchObject(error);
});

test("encodeBuffer applies a schema, and refuses framing", () => {
  expect([...encodeBuffer(1, { schema: s.f32 })]).toEqual([0xca, 0x3f, 0x80, 0, 0]);
  expect(() => encodeBuffer("x", { schema: s.u8 })).toThrow(expect.objectContaining({ code: "SCHEMA_MISMATCH" }));
  expect(() => encodeBuffer(1, { framing: "u32be" })).toThrow(expect.objectContaining({ code: "INVALID_ARGUMENT" }));
});
