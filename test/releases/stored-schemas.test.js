// Data that a release wrote with a schema is read by today's build with the same definition.

import fc from "fast-check";
import { describe, test } from "vitest";
import { hex } from "../support/helpers.js";
import { assertSame, holdAgainstRelease, outline } from "./support/compare.js";
import { definitionsFor, lookalikeStructs } from "./support/definitions.js";
import { RELEASES, TODAY } from "./support/releases.js";

/** The release whose layouts `legacyLayout: true` stands for. Later ones write the same bytes as today's build. */
const LEGACY_RELEASE = "4aa5967";

describe.each(RELEASES)("data from $commit", ({ commit, entries: release }) => {
  const definitions = definitionsFor(release);
  const legacy = commit === LEGACY_RELEASE ? { legacyLayout: true } : {};

  test.each([
    ["schemas of every kind", definitions.any, 1500],
    ["structs", definitions.struct, 1500],
    ["variants of tagged unions", definitions.variant, 1500],
    ["structs whose fields look alike", lookalikeStructs(), 10_000],
  ])("%s", (_, arbitrary, numRuns) => {
    const options = fc.record({ jit: fc.boolean(), sortKeys: fc.boolean() }, { requiredKeys: [] });
    const cases = arbitrary.chain((definition) => fc.tuple(fc.constant(definition), definition.values, options));
    holdAgainstRelease(cases, {
      numRuns,
      withRelease([definition, value, options]) {
        const s = release.schema;
        const schema = definition.build({ s });
        const bytes = s.encode(schema, value, options);
        const read = s.decode(schema, bytes, options);
        return { bytes, read, rewritten: s.encode(schema, read, options) };
      },
      withToday([definition, , options], { bytes, read, rewritten }) {
        const s = TODAY.schema;
        const schema = definition.build({ s, legacy });
        const readToday = s.decode(schema, bytes, options);
        assertSame(outline(readToday, TODAY), outline(read, release));
        if (commit !== LEGACY_RELEASE) assertSame(hex(s.encode(schema, readToday, options)), hex(rewritten));
      },
    });
  });
});
