import assert from "node:assert";
import fc from "fast-check";
import { fromJson, fromText, inspect, toJson, toText } from "snugpack/text";
import { wellFormed } from "../../support/encodings.js";
import { attempt, bare, utf8, values } from "../shared.js";

export const TARGETS = {
  printers: {
    seeds: bare(values),
    check(input) {
      const { ok, value } = attempt(() => toText(input));
      assert.equal(inspect(input).includes("  <-- error: "), !ok && input.length > 0);
      if (!ok) return;
      assert.deepStrictEqual(fromText(value), input);
      const json = attempt(() => toJson(input));
      if (json.ok) for (const line of json.value.split("\n")) JSON.parse(line);
      else assert.equal(json.code, "DUPLICATE_KEY");
    },
  },
  parsers: {
    seeds: bare(
      fc
        .oneof(
          fc.json(),
          wellFormed.map((input) => toText(input, { indent: 0 })),
        )
        .map(utf8),
    ),
    check(input) {
      const text = Buffer.from(input).toString();
      const [json, exact] = [fromJson, fromText].map((parse) => attempt(() => parse(text)));
      if (json.ok) assert.deepStrictEqual(exact, json);
      if (exact.ok) assert.deepStrictEqual(fromText(toText(exact.value)), exact.value);
    },
  },
};
