// Whatever a release wrote and read back, today's build reads the same. Schemas are in stored-schemas.test.js.

import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { anyValue, damaged, jsonLeaves, key, treeOf } from "../support/arbitraries.js";
import { graphs, objectsOf } from "../support/graphs.js";
import { collect } from "../support/helpers.js";
import { assertSame, holdAgainstRelease, outline } from "./support/compare.js";
import { RELEASES, TODAY } from "./support/releases.js";

/** Options, each of which is left out three times in four. */
function someOf(choices) {
  const options = Object.entries(choices).map(([name, values]) => [
    name,
    fc.oneof({ weight: 3, arbitrary: fc.constant(undefined) }, { weight: 1, arbitrary: fc.constantFrom(...values) }),
  ]);
  return fc.record(Object.fromEntries(options)).map((chosen) => JSON.parse(JSON.stringify(chosen)));
}

const encodeOptions = someOf({
  canonical: [true],
  compatibilityMode: [true],
  forceFloat32: [true],
  forceIntegerToFloat: [true],
  ignoreUndefined: [true],
  pool: [true],
  sortKeys: [true],
  useBigInt64: [true],
  useToJSON: [true],
});
const DECODE_CHOICES = {
  copyBuffers: [true],
  invalidUtf8: ["replace", "bytes"],
  jit: [false],
  preferMap: [true, "auto"],
  protoAction: ["remove", "keep"],
  rawStrings: [true],
  rejectDuplicateKeys: [true],
  timestamps: ["exact"],
  useBigInt64: [true],
};

class Player {}
class Team extends Map {}
const classes = { Player, Team };
const graphsWithClasses = graphs.map((root) => {
  const player = Object.assign(new Player(), { root });
  player.team = new Team([["captain", player]]);
  return player;
});

/** Changes one object that `root` leads to. `value` is an index among those objects, or an array that holds new data. */
function mutate(root, { target, name, value, removes }) {
  const objects = objectsOf(root);
  const object = objects[target % objects.length];
  const item = Array.isArray(value) ? structuredClone(value[0]) : objects[value % objects.length];
  if (object instanceof Map) removes ? object.delete([...object.keys()][0]) : object.set(name, item);
  else if (object instanceof Set) removes ? object.delete([...object][0]) : object.add(item);
  else if (object instanceof Date) object.setTime(target);
  else if (object instanceof ArrayBuffer) new Uint8Array(object).fill(target, 3, 9);
  else if (Array.isArray(object)) object.splice(target % 3, removes ? 2 : 0, item);
  else if (object.constructor !== Object && object.constructor !== Player) return;
  else if (removes) delete object[Object.keys(object).at(-1)];
  else object[name] = item;
}

const mutations = fc.record({
  target: fc.nat(),
  name: key,
  value: fc.oneof(fc.nat(), fc.tuple(treeOf(jsonLeaves))),
  removes: fc.boolean(),
});

describe.each(RELEASES)("data from $commit", ({ commit, entries: release }) => {
  const isFirst = commit === "4aa5967";

  /** `write(release, case)` gives the stored data, which `read(entries, stored, case)` must read alike in both builds. */
  function readsTheSame(cases, { write, read, numRuns, identity }) {
    holdAgainstRelease(cases, {
      numRuns,
      withRelease(input) {
        const stored = write(release, input);
        return { stored, expected: outline(read(release, stored, input), release, { identity }) };
      },
      withToday(input, { stored, expected }) {
        assertSame(outline(read(TODAY, stored, input), TODAY, { identity }), expected);
      },
    });
  }

  const values = anyValue(release.index);
  const encodings = values.map((value) => release.index.encode(value));

  test("the codec, with its options", () => {
    // The first release has no `preferMap: "auto"`.
    const decodeOptions = someOf({ ...DECODE_CHOICES, ...(isFirst && { preferMap: [true] }) });
    readsTheSame(fc.tuple(values, encodeOptions, decodeOptions), {
      numRuns: 2000,
      write: ({ index }, [value, options]) => index.encode(value, options),
      read: ({ index }, bytes, [, , options]) => index.decode(bytes, options),
    });
  });

  test.runIf(release.mini)("mini", () => {
    readsTheSame(values, {
      write: ({ mini }, value) => mini.encode(value),
      read: ({ mini }, bytes) => mini.decode(bytes),
    });
  });

  test("streams of values, with and without length prefixes", async () => {
    const list = [1, "é".repeat(200), { a: [null, new Date(5)] }];
    // The first release has no `framing`.
    for (const framing of isFirst ? [undefined] : [undefined, "u16be", "u32be", "u32le", "varint"]) {
      const { values: chunks } = await collect(release.stream.encodeMultiStream(list, { framing }));
      expect(await collect(TODAY.index.decodeMultiStream(chunks, { framing }))).toEqual({ values: list });
    }
  });

  test("graphs", () => {
    readsTheSame(fc.oneof(graphs, graphsWithClasses), {
      identity: true,
      write: ({ graph }, root) => graph.encodeGraph(root, { classes }),
      read: ({ graph }, bytes) => graph.decodeGraph(bytes, { classes }),
    });
  });

  test.runIf(release.graph.ChangeEncoder)("changes, from the start and from a snapshot", () => {
    const ticks = fc.array(fc.array(mutations, { maxLength: 4 }), { minLength: 2, maxLength: 6 });
    readsTheSame(fc.tuple(fc.oneof(graphs, graphsWithClasses), ticks), {
      numRuns: 100,
      write({ graph }, [root, ticks]) {
        const encoder = new graph.ChangeEncoder({ classes });
        const first = encoder.encode(root);
        const steps = ticks.map((tick) => {
          for (const mutation of tick) mutate(root, mutation);
          return { change: encoder.encode(root), snapshot: encoder.snapshot() };
        });
        const changes = steps.map(({ change }) => change);
        return [
          [first, ...changes],
          [steps[0].snapshot, ...changes.slice(1)],
          [first, steps.at(-1).snapshot],
        ];
      },
      read: (entries, sequences) =>
        sequences.map((messages) => {
          const decoder = new entries.graph.ChangeDecoder({ classes });
          return messages.map((message) => outline(decoder.decode(message), entries, { identity: true }));
        }),
    });
  });

  test("LZ4", () => {
    const options = someOf({ mode: ["blockArray"], minLength: [0], blockSize: [16, 100] });
    readsTheSame(fc.tuple(values, fc.nat(20), options), {
      write: ({ index, lz4 }, [value, count, options]) => lz4.compress(index.encode(Array(count).fill(value)), options),
      read: ({ lz4 }, bytes) => Buffer.from(lz4.decompress(bytes)).toString("hex"),
    });
  });

  test("the lossless text", () => {
    // Damage that leaves the bytes valid gives forms that are longer than they need be, and repeated keys.
    readsTheSame(fc.tuple(fc.oneof(encodings, encodings, damaged(encodings)), fc.nat(4)), {
      numRuns: 1000,
      write: ({ text }, [bytes, indent]) => text.toText(bytes, { indent }),
      read: ({ text }, written) => Buffer.from(text.fromText(written)).toString("hex"),
    });
  });

  test("JSON", () => {
    readsTheSame(encodings, {
      write: ({ text }, bytes) => text.toJson(bytes),
      read: ({ text }, written) => Buffer.from(text.fromJson(written)).toString("hex"),
    });
  });

  describe.runIf(release.ext)("the ready-made extensions", () => {
    const typedArrays = fc.oneof(
      ...["int8", "uint8", "uint8Clamped", "int16", "uint16", "int32", "uint32"].map((kind) => fc[`${kind}Array`]()),
      ...["float32", "float64", "bigInt64", "bigUint64"].map((kind) => fc[`${kind}Array`]()),
    );

    function optionsOf({ index, ext }) {
      const extensionCodec = new index.ExtensionCodec();
      ext.registerBigInt(extensionCodec, 1);
      ext.registerTypedArrays(extensionCodec, 2);
      ext.registerEventTime(extensionCodec);
      return { extensionCodec };
    }

    test("bigints, typed arrays and EventTime", () => {
      const times = fc.tuple(fc.nat(), fc.nat(999_999_999)).map((parts) => new release.index.Timestamp(...parts));
      readsTheSame(fc.array(fc.oneof(fc.bigInt(), fc.string(), typedArrays, times)), {
        write: (entries, list) => entries.index.encode(list, optionsOf(entries)),
        read: (entries, bytes) => entries.index.decode(bytes, optionsOf(entries)),
      });
    });

    test("numpy arrays", () => {
      readsTheSame(typedArrays, {
        write: ({ index, ext }, data) => index.encode(ext.toNumpy({ data, shape: [1, data.length] })),
        read: ({ index, ext }, bytes) => ext.fromNumpy(index.decode(bytes, { preferMap: "auto" })),
      });
    });
  });
});
