import fc from "fast-check";

const lengths = fc.constantFrom(1, 1, 1, 1, 2, 5, 20, 90);
export const text = fc.oneof(
  fc.string(),
  fc.tuple(fc.oneof(fc.string(), fc.string({ unit: "binary" })), lengths).map(([part, times]) => part.repeat(times)),
  fc.constantFrom("\ufeffa", "\ufffd", "é".repeat(16), "日本語", "😀"),
);
export const illFormedText = fc
  .tuple(text, fc.constantFrom("\ud800", "\udc00", "\udc00\ud800"), text)
  .map((p) => p.join(""));

export const HOSTILE_KEYS = [
  ...["", "a", "ab", "abc", "0", "7", "1000", "constructor", "prototype", "toString", "\0", "\u2028"],
  ...['"', "\\", '"]=globalThis.pwned=1;//', "`+(globalThis.pwned=1)+`", "*/", "</script>", "\n", "k".repeat(31)],
  ...["k".repeat(32), "k".repeat(64), "k".repeat(65), "é".repeat(16), "😀"],
];
export const key = fc.oneof(fc.constantFrom(...HOSTILE_KEYS), fc.string(), text).filter((name) => name !== "__proto__");

export const number = fc.oneof(
  fc.integer({ min: -40, max: 300 }),
  fc.integer(),
  fc.maxSafeInteger(),
  fc.double(),
  fc
    .tuple(fc.constantFrom(7, 8, 15, 16, 31, 32, 53), fc.integer({ min: -1, max: 1 }), fc.constantFrom(1, -1))
    .map(([bits, step, sign]) => sign * (2 ** bits + step)),
);
export const unsafeBigint = fc.oneof(
  fc.bigInt({ min: 2n ** 53n, max: 2n ** 64n - 1n }),
  fc.bigInt({ min: -(2n ** 63n), max: -(2n ** 53n) }),
);
export const date = fc.oneof(
  fc.date({ noInvalidDate: true }),
  fc.integer({ min: 0, max: 2 ** 31 - 1 }).chain((n) => fc.constantFrom(new Date(n * 1000), new Date(n * 7001))),
);
export const objectOf = (item) => fc.array(fc.tuple(key, item), { maxLength: 18 }).map(Object.fromEntries);

/** Trees over `leaves`. `more` makes further containers from an item. */
export function treeOf(leaves, more = () => []) {
  return fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3, depthSize: "medium" },
      fc.oneof(...leaves),
      fc.array(tie("value"), { maxLength: 18 }),
      objectOf(tie("value")),
      fc.array(fc.oneof(fc.double(), fc.integer({ min: -40, max: 300 }))),
      ...more(tie("value")),
    ),
  })).value;
}

export const jsonLeaves = [fc.constant(null), fc.boolean(), number, text];

export function extOf(lib) {
  return fc
    .tuple(
      fc.integer({ min: -128, max: 127 }).filter((type) => type !== -1),
      fc.uint8Array({ maxLength: 20 }),
    )
    .map(([type, data]) => new lib.ExtData(type, data));
}

/** Values that come back as they were under the default options. */
export function exactValue(lib) {
  return treeOf([...jsonLeaves, unsafeBigint, date, fc.uint8Array({ maxLength: 300 }), extOf(lib)]);
}

/** Every supported value. */
export function anyValue(lib) {
  const int64 = fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n });
  const leaves = [
    ...[...jsonLeaves, date, illFormedText, int64, fc.bigInt({ min: -300n, max: 300n }), fc.constant(undefined)],
    ...[fc.uint8Array(), extOf(lib), fc.uint8Array().map((data) => new lib.RawString(data))],
    fc.tuple(int64, fc.nat(999_999_999)).map(([seconds, nanoseconds]) => new lib.Timestamp(seconds, nanoseconds)),
  ];
  return treeOf(leaves, (item) => [
    fc.array(fc.tuple(item, item), { maxLength: 4 }).map((entries) => new Map(entries)),
    fc.array(item, { maxLength: 4 }).map((items) => new Set(items)),
  ]);
}

/** Encodings with some bytes changed, cut off or inserted, and plain noise. */
export function damaged(encodings) {
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255), fc.constantFrom("set", "set", "insert", "cut")), {
    maxLength: 3,
  });
  const edited = fc.tuple(encodings, edits).map(([encoding, list]) => {
    const data = [...encoding];
    for (const [place, byte, action] of list) {
      const at = place % (data.length || 1);
      if (action === "cut") data.length = at;
      else data.splice(at, action === "set" ? 1 : 0, byte);
    }
    return Uint8Array.from(data);
  });
  return fc.oneof({ weight: 5, arbitrary: edited }, { weight: 1, arbitrary: fc.uint8Array({ maxLength: 40 }) });
}
