import { buildSync } from "esbuild";
import { decode, decodeFirst, decodeMulti, encode, encodeInto } from "snugpack";
import * as s from "snugpack/schema";
import { expect, test } from "vitest";
import { bytes, hex, thrownBy } from "../../support/helpers.js";

const schema = s.struct({ id: s.u8, tags: s.withDefault(s.array(s.string), []) }, { layout: "array" });

test("a mismatch is the error that snugpack/schema gives", () => {
  expect(thrownBy(() => decode(bytes("91a178"), { schema }))).toEqual(
    thrownBy(() => s.decode(schema, bytes("91a178"))),
  );
  expect(thrownBy(() => encode({ id: 256 }, { schema }))).toEqual(thrownBy(() => s.encode(schema, { id: 256 })));
});

test("each value of a sequence is checked, and a fault has its offset in the whole input", () => {
  const values = decodeMulti(bytes("9101 91a178"), { schema });
  expect(values.next().value).toEqual({ id: 1, tags: [] });
  expect(thrownBy(() => values.next())).toMatchObject({ code: "SCHEMA_MISMATCH", path: ["id"], offset: 3 });
  expect(decodeFirst(bytes("c0 9102 c1"), 1, { schema })).toEqual({ value: { id: 2, tags: [] }, end: 3 });
});

test("encodeInto writes nothing for a value that does not fit the schema", () => {
  const target = new Uint8Array(4);
  expect(thrownBy(() => encodeInto({ id: 1, tags: [2] }, target, 0, { schema })).code).toBe("SCHEMA_MISMATCH");
  expect(hex(target)).toBe("00000000");
});

test("a program that imports no schema bundles none of that entry", () => {
  const bundled = (contents) =>
    buildSync({ stdin: { contents, resolveDir: process.cwd() }, bundle: true, write: false }).outputFiles[0].text;
  expect(bundled('export * from "snugpack"')).not.toContain("SCHEMA_MISMATCH");
  expect(bundled('export { u8 } from "snugpack/schema"')).toContain("SCHEMA_MISMATCH");
});
