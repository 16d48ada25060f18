// s.standard: what it leaves out, what it derives, and what it refuses.

import { runInNewContext } from "node:vm";
import { toStandardJsonSchema } from "@valibot/to-json-schema";
import { type } from "arktype";
import { decode, ExtensionCodec, encode } from "snugpack";
import * as s from "snugpack/schema";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import * as mini from "zod/mini";
import { bytes, hex, thrownBy } from "../support/helpers.js";

const ARRAY = { layout: "array" };
const roundTrip = (schema, value, options) => s.decode(schema, s.encode(schema, value, options), options);
const onWire = (schema, value) => decode(s.encode(schema, value));
const byHand = (validate) => ({ "~standard": { version: 1, vendor: "hand", validate } });
const withoutJsonSchema = (checker) => byHand(checker["~standard"].validate);

describe.each([
  ["derived", (checker) => s.standard(checker)],
  ["without JSON Schema", (checker) => s.standard(withoutJsonSchema(checker))],
  ["over s.any", (checker) => s.standard(checker, s.any)],
])("what the checker strips, %s", (_, wrap) => {
  const name = z.object({ name: z.string() });
  const user = { name: "Ann", hash: "secret" };
  const rename = ({ name }) => ({ title: name });
  class Account {
    #name = "Ann";
    hash = "secret";
    get name() {
      return this.#name;
    }
  }

  test.each([
    ["zod", name],
    ["zod/mini", mini.object({ name: mini.string() })],
    ["valibot", toStandardJsonSchema(v.object({ name: v.string() }))],
    ["ArkType", type({ name: "string", "+": "delete" })],
    ["a rename", name.transform(rename)],
    ["ArkType with a rename", type({ name: "string", "+": "delete" }).pipe(rename)],
    [
      "a rename that reads every key",
      z.looseObject({}).transform(({ name, hash: _, ...rest }) => ({ ...rest, title: name })),
    ],
    ["an output of a class", name.transform(({ name }) => new URL(`a:${name}`))],
    ["an output that varies", name.transform(({ name }) => ({ title: name, id: Math.random() }))],
    ["the first member of a union", z.union([name, name.extend({ hash: z.string() })])],
    ["a preprocessed object", z.preprocess((value) => value, name)],
  ])("is not written: %s", (_, checker) => {
    expect(onWire(wrap(checker), Object.freeze({ ...user }))).toEqual({ name: "Ann" });
  });

  test.each([name, name.transform(rename)])("is not written from an instance, a list or a cycle", (checker) => {
    const cyclic = { ...user };
    cyclic.self = cyclic;
    const written = onWire(wrap(z.object({ all: z.array(checker) })), { all: [user, new Account(), cyclic] });
    expect(written).toEqual({ all: [{ name: "Ann" }, { name: "Ann" }, { name: "Ann" }] });
  });

  test("the keys that it keeps or renames are written", () => {
    const lowerKeys = (record) => Object.fromEntries(Object.entries(record).map(([k, x]) => [k.toLowerCase(), x]));
    const many = Object.fromEntries(Array.from({ length: 100 }, (_, i) => [`K${i}`, i]));
    expect(roundTrip(wrap(z.record(z.string(), z.int()).transform(lowerKeys)), many)).toEqual(lowerKeys(many));
    for (const checker of [name.loose(), type({ name: "string" })])
      expect(roundTrip(wrap(checker), user)).toEqual(user);
    const nested = z.object({ old: z.any() }).transform(({ old }) => ({ now: old }));
    expect(roundTrip(wrap(nested), { old: user })).toEqual({ now: user });
  });

  test("a key that only private state depends on is written", () => {
    class Box {
      #content;
      constructor(content) {
        this.#content = content;
      }
      open = () => this.#content;
    }
    const checker = z.object({ name: z.string().optional() }).transform(({ name }) => new Box(name));
    expect(roundTrip(wrap(checker), user).open()).toBe("Ann");
  });

  test("what toJSON hides is not among the keys that are kept", () => {
    class Row {
      name = "Ann";
      hash = "secret";
      toJSON() {
        return { name: this.name };
      }
    }
    expect(onWire(wrap(type({ name: "string" })), new Row())).toEqual({ name: "Ann" });
  });

  test("undefined stays undefined", () => {
    const checker = z.object({ a: z.string().optional(), b: z.coerce.number().optional() });
    expect(roundTrip(wrap(checker), { a: undefined, b: undefined })).toEqual({});
    expect(roundTrip(wrap(z.coerce.string()), undefined)).toBe("undefined");
    for (const value of [undefined, null]) expect(roundTrip(wrap(z.string().nullish()), value)).toBe(value);
  });
});

describe("a given wire schema", () => {
  test("gets no stripped key unless it requires one", () => {
    const checker = z.object({ a: z.int() });
    expect(onWire(s.standard(checker, s.record(s.u8)), { a: 1, b: 2 })).toEqual({ a: 1 });
    expect(onWire(s.standard(checker, s.struct({ a: s.u8, b: s.u8 }, ARRAY)), { a: 1, b: 2 })).toEqual([1, 2]);
  });

  test("may round or drop, but must read back as something that passes", () => {
    expect(roundTrip(s.standard(z.looseObject({}), s.struct({ a: s.f32 })), { a: 0.1, b: 2 })).toEqual({
      a: Math.fround(0.1),
    });
    expect(thrownBy(() => s.encode(s.standard(z.array(z.bigint()), s.array(s.any)), [5n])).path).toEqual([0]);
  });
});

describe("a value that would be misread is refused", () => {
  test.each([
    ["a bigint without JSON Schema", v.object({ a: v.bigint() }), 5n],
    ["a Set without JSON Schema", v.object({ a: v.set(v.string()) }), new Set(["a"])],
    ["a Map without JSON Schema", v.object({ a: v.map(v.string(), v.string()) }), new Map()],
    ["a Set of unknown type", z.object({ a: z.unknown() }), new Set([1])],
    ["a bigint beside numbers", z.object({ a: z.union([z.bigint(), z.number()]) }), 5n],
  ])("%s", (_, checker, a) => {
    expect(thrownBy(() => s.encode(s.standard(checker), { a }))).toMatchObject({
      code: "SCHEMA_MISMATCH",
      path: ["a"],
    });
  });

  test("an extension makes it readable", () => {
    const extensionCodec = new ExtensionCodec();
    extensionCodec.register({
      type: 1,
      encode: (value) => (value instanceof Set ? encode([...value]) : null),
      decode: (data) => new Set(decode(data)),
    });
    const value = new Set(["a"]);
    expect(roundTrip(s.standard(v.set(v.string())), value, { extensionCodec })).toEqual(value);
    expect(s.decode(s.standard(z.set(z.string())), encode(value, { extensionCodec }), { extensionCodec })).toEqual(
      value,
    );
  });

  test("a promise from another realm", () => {
    const schema = s.standard(byHand(() => runInNewContext("Promise.reject(1)")));
    expect(thrownBy(() => s.encode(schema, 1)).message).toMatch(/asynchronous/);
    expect(s.safeDecode(schema, [1]).error.message).toMatch(/asynchronous/);
  });
});

describe("a derived schema", () => {
  const Row = z.object({
    id: z.uint32(),
    mail: z.email().optional(),
    boss: z.int().nullable(),
    role: z.enum(["user", "admin"]).default("user"),
    at: z.date(),
    big: z.bigint(),
    tags: z.set(z.string()),
    sizes: z.map(z.int(), z.object({ w: z.number() })),
    data: z.instanceof(Uint8Array),
    op: z.discriminatedUnion("t", [
      z.object({ key: z.string(), t: z.literal("get") }),
      z.object({ t: z.literal("stop") }),
    ]),
  });
  const row = {
    id: 7,
    boss: null,
    at: new Date(0),
    big: 5n,
    tags: new Set(["a"]),
    sizes: new Map([[1, { w: 1.5 }]]),
    data: bytes("01"),
    op: { t: "get", key: "k" },
  };

  test.each([{}, ARRAY, { layout: "intKeys" }, { omitDefaults: true }])(
    "writes what one written by hand does: %o",
    (options) => {
      const struct = (fields) => s.struct(fields, options);
      const byHand = struct({
        id: s.u32,
        mail: s.optional(s.string),
        boss: s.nullable(s.int),
        role: s.withDefault(s.enum(["user", "admin"]), "user"),
        at: s.date,
        big: s.i64,
        tags: s.set(s.string),
        sizes: s.map(s.int, struct({ w: s.number })),
        data: s.bytes,
        op: s.taggedUnion("t", {
          get: struct({ key: s.string, t: s.literal("get") }),
          stop: struct({ t: s.literal("stop") }),
        }),
      });
      expect(hex(s.encode(s.standard(Row, options), row))).toBe(hex(s.encode(byHand, row)));
      expect(roundTrip(s.standard(Row, options), row)).toStrictEqual(Row.parse(row));
    },
  );

  const a = z.object({ a: z.string() });
  test.each([
    ["undefined beside null", z.object({ a: z.int().nullish(), b: z.int().nullish() }), { b: null }, "92d40000c0"],
    ["a loose object", z.object({ x: a.loose() }), { x: { a: "", b: 1 } }, "9182a161a0a16201"],
    ["members that differ by name alone", z.union([a, z.object({ b: z.string() })]), { b: "" }, "81a162a0"],
    ["members that differ by type", z.union([a, z.object({ b: z.int() })]), { b: 1 }, "9101"],
    ["an object beside an array", z.union([a, z.array(z.string())]), { a: "" }, "81a161a0"],
    ["an intersection", a.and(z.object({ b: z.int() })), { a: "", b: 1 }, "92a001"],
    [
      "valibot's intersection",
      toStandardJsonSchema(v.intersect([v.object({ a: v.string() }), v.object({ b: v.bigint() })])),
      { a: "", b: 1n },
      "92a001",
    ],
    ["a short tuple", z.tuple([a, z.int().optional()]), [{ a: "" }], "9191a0"],
    ["a Buffer", z.instanceof(Buffer), Buffer.from([1]), "c40101"],
  ])("in the array layout, %s has these bytes", (_, checker, value, stored) => {
    expect(hex(s.encode(s.standard(checker, ARRAY), value))).toBe(stored);
    expect(s.decode(s.standard(checker, ARRAY), bytes(stored))).toStrictEqual(value);
  });

  test("keeps the default that was made on encoding", () => {
    const schema = s.standard(z.object({ id: z.number().default(Math.random) }), { omitDefaults: true });
    const stored = s.encode(schema, {});
    expect(s.decode(schema, stored)).toEqual(decode(stored));
  });

  test("follows recursion through a Set, and to a schema that is defined later", () => {
    const schema = s.standard(z.lazy(() => Later));
    const Later = z.object({ n: z.bigint(), more: z.set(z.lazy(() => Later)) });
    const Valibot = v.object({ n: v.bigint(), more: v.lazy(() => v.set(Valibot)) });
    const value = { n: 1n, more: new Set([{ n: 2n, more: new Set() }]) };
    for (const each of [schema, s.standard(toStandardJsonSchema(Valibot), ARRAY)])
      expect(roundTrip(each, value)).toEqual(value);
  });

  test("takes ArkType's Set, Map and undefined", () => {
    const value = { a: new Set([1]), b: new Map([[1, "a"]]), c: undefined, d: [undefined, 1n] };
    const checker = type({ a: "Set", b: "Map", c: "string|undefined", d: "(bigint|undefined)[]" });
    expect(roundTrip(s.standard(checker), value)).toStrictEqual(value);
  });

  test("works for a library that it does not know", () => {
    const { validate, jsonSchema } = a["~standard"];
    const checker = { "~standard": { version: 1, vendor: "other", validate, jsonSchema } };
    expect([undefined, ARRAY].map((options) => onWire(s.standard(checker, options), { a: "", b: 1 }))).toEqual([
      { a: "" },
      [""],
    ]);
  });

  test("leaves the checker's rules and words to the checker", () => {
    const schema = s.standard(z.object({ a: z.email("no mail") }));
    for (const value of [{ a: "a" }, { a: 1 }])
      expect(s.safeDecode(schema, encode(value)).error.message).toMatch(/no mail.* at \$\.a/);
    expect(s.safeDecode(s.standard(a.strict(), ARRAY), encode(["", 1])).success).toBe(false);
    expect(s.safeDecode(s.standard(a, { unknownFields: "error" }), encode({ a: "", b: 1 })).success).toBe(false);
    const lenient = toStandardJsonSchema(v.object({ a: v.optional(v.string()) }));
    expect(s.safeDecode(s.standard(lenient, ARRAY), encode([1])).error.path).toEqual(["a"]);
  });

  const throwing = () => {
    throw new Error("not today");
  };
  test.each([
    [type({ a: "string" }).array(), ARRAY, /"\$\[\]": its library sorts keys/],
    [type({ a: "string" }), { layout: "intKeys" }, /sorts keys/],
    [v.object({}), ARRAY, /no Standard JSON Schema; wrap it in toStandardJsonSchema/],
    [z.object({ a: z.object({ ["__proto__"]: z.int() }) }), ARRAY, /"\$\.a": a field is called __proto__/],
    [z.string().default(throwing), ARRAY, /could not be made.*not today/],
    [a, { layout: "Array" }, /layout/],
    [a, { layuot: "array" }, /no option "layuot"/],
    [a, a, /Wanted a schema from snugpack/],
  ])("says why it cannot be made (%#)", (checker, options, message) => {
    expect(thrownBy(() => s.standard(checker, options))).toMatchObject({
      code: "INVALID_ARGUMENT",
      message: expect.stringMatching(message),
    });
  });
});

test.each([
  ["a stripped key", z.object({ a: z.int() }), "82a16101a16202", { a: 1 }],
  ["a missing default", z.object({ a: z.int().default(3) }), "80", { a: 3 }],
  ["a value to coerce", z.object({ a: z.coerce.number() }), "81a161a135", { a: 5 }],
  ["a value to replace", z.object({ a: z.int().catch(0) }), "81a161a178", { a: 0 }],
  ["undefined", z.string().optional(), "c0", undefined],
  ["undefined beside null", z.string().nullish(), "c0", null],
  ["a large bigint", z.bigint(), "cf1000000000000000", 2n ** 60n],
  ["a number beside bigints", z.union([z.bigint(), z.number()]), "05", 5],
  ["an array beside Sets", z.union([z.set(z.int()), z.array(z.int())]), "9101", [1]],
  [
    "a tag that is not first",
    z.discriminatedUnion(
      "t",
      ["a", "b"].map((t) => z.object({ x: z.int(), t: z.literal(t) })),
    ),
    "82a17801a174a162",
    { x: 1, t: "b" },
  ],
  ["a key that ArkType keeps", type({ a: "number", "b?": "number" }), "82a16101a16302", { a: 1, c: 2 }],
  ["an array for ArkType's object", type("object"), "9101", [1]],
  ["a surplus item", toStandardJsonSchema(v.tuple([v.number()])), "920102", [1]],
])("data that was written before schemas were derived opens: %s", (_, checker, stored, value) => {
  expect(s.decode(s.standard(checker), bytes(stored))).toStrictEqual(value);
});

describe.each([
  ["derived", (checker) => s.standard(checker)],
  ["as an array", (checker) => s.standard(checker, ARRAY)],
  ["without JSON Schema", (checker) => s.standard(withoutJsonSchema(checker))],
])("checkers that copy, generate or alter, %s", (_, wrap) => {
  class User {
    name = "a";
    card = "1234";
    hash = "secret";
    toJSON() {
      return { name: this.name, card: "****" };
    }
  }
  const name = z.string();
  const id = z.string().default(() => `${Math.random()}`);

  test.each([z.looseObject({ name }), z.object({ name }).catchall(name), z.looseObject({})])(
    "a loose object gets what an instance shows (%#)",
    (user) => {
      const schema = wrap(z.object({ users: z.array(user) }));
      expect(roundTrip(schema, { users: [new User()] })).toEqual({ users: [{ name: "a", card: "****" }] });
    },
  );

  test("a key that the checker names is written, even if the instance hides it", () => {
    const schema = wrap(z.looseObject({ hash: name.optional() }));
    expect(roundTrip(schema, new User())).toEqual({ name: "a", card: "****", hash: "secret" });
  });

  test("a transform that wraps the copy exposes nothing", () => {
    const schema = wrap(z.looseObject({ name }).transform((user) => ({ user })));
    expect(roundTrip(schema, new User())).toEqual({ user: { name: "a", card: "****" } });
  });

  const loose = z.looseObject({ name });
  const shown = { name: "a", card: "****" };

  test.each([
    ["renames its holder", z.object({ user: loose }).transform(({ user }) => ({ owner: user })), { owner: shown }],
    ["unwraps it", z.object({ user: loose }).transform(({ user }) => user), shown],
    ["lists it", z.object({ user: loose }).transform(({ user }) => [user]), [shown]],
    ["spreads it", z.object({ user: loose }).transform(({ user }) => ({ ...user, n: 1 })), { ...shown, n: 1 }],
    [
      "is valibot's",
      toStandardJsonSchema(
        v.pipe(
          v.object({ user: v.looseObject({ name: v.string() }) }),
          v.transform(({ user }) => ({ owner: user })),
        ),
      ),
      { owner: shown },
    ],
  ])("a transform that %s exposes nothing", (_, checker, expected) => {
    const schema = wrap(checker);
    const value = Object.freeze({ user: Object.freeze(new User()) });
    expect(Buffer.from(s.encode(schema, value)).includes("secret")).toBe(false);
    expect(roundTrip(schema, value)).toEqual(expected);
  });

  test("a transform that swaps it with an object of the same keys exposes nothing", () => {
    const swapped = wrap(z.object({ a: loose, b: loose }).transform(({ a, b }) => ({ a: b, b: a })));
    const twin = { ...new User(), hash: "open", card: "none" };
    expect(roundTrip(swapped, { a: new User(), b: twin })).toEqual({ a: twin, b: shown });
  });

  test("a transform that makes text of it exposes nothing", () => {
    const asText = wrap(z.object({ user: loose }).transform((all) => JSON.stringify(all)));
    expect(JSON.parse(roundTrip(asText, { user: new User() }))).toEqual({ user: shown });
  });

  test("nor does text beside a random default, or of an instance whose last field is undefined", () => {
    const value = Object.assign(new User(), { nick: undefined });
    const text = loose.transform((user) => JSON.stringify(user));
    const withId = z.looseObject({ name, id }).transform((user) => JSON.stringify(user));
    for (const checker of [z.object({ user: text }), z.object({ user: text, id })])
      expect(JSON.parse(roundTrip(wrap(checker), { user: value }).user)).toEqual(shown);
    expect(JSON.parse(roundTrip(wrap(withId), value))).toEqual({ ...shown, id: expect.any(String) });
  });

  test("a transform that copies it into another class exposes nothing", () => {
    class Transfer {}
    const copied = z.object({ user: loose }).transform(({ user }) => ({ owner: Object.assign(new Transfer(), user) }));
    expect({ ...roundTrip(wrap(copied), { user: new User() }).owner }).toEqual(shown);
  });

  test("a moved error exposes nothing", () => {
    class Refusal extends Error {
      name = "a";
      token = "secret";
      toJSON() {
        return { name: this.name };
      }
    }
    const moved = wrap(z.object({ error: loose }).transform(({ error }) => ({ cause: error })));
    expect(roundTrip(moved, { error: new Refusal() })).toEqual({ cause: { name: "a" } });
    const listed = wrap(z.preprocess((each) => [each].flat(), z.array(loose)));
    expect(roundTrip(listed, new Refusal())).toEqual([{ name: "a" }]);
  });

  test("instances in a reordered list, and in what another shows, expose nothing", () => {
    const reversed = wrap(z.array(loose.nullable()).transform((users) => users.toReversed()));
    expect(roundTrip(reversed, [new User(), null])).toEqual([null, shown]);
    class Team {
      boss = { name: "b" };
      toJSON() {
        return { lead: new User() };
      }
    }
    expect(roundTrip(wrap(z.object({}).catchall(loose)), new Team())).toEqual({ lead: shown });
  });

  test("a field that is frozen or cloned, or a union's other member, exposes nothing", () => {
    const meta = z.unknown().transform((each) => Object.freeze(structuredClone(each)));
    expect(roundTrip(wrap(z.object({ meta, user: loose })), { meta: {}, user: new User() }).user).toEqual(shown);
    const admin = z.looseObject({ hash: name, role: z.literal("admin") });
    expect(roundTrip(wrap(z.union([admin, loose])), new User())).toEqual(shown);
  });

  const fail = () => {
    throw new Error("not loaded");
  };

  test("a toJSON that throws is an error", () => {
    const user = Object.defineProperty(new User(), "toJSON", { value: fail });
    for (const checker of [z.object({ user: loose }), z.object({ user: loose }).transform(({ user }) => [user])])
      expect(() => s.encode(wrap(checker), { user })).toThrow("not loaded");
  });

  test("a stripped key is not searched for instances", () => {
    const session = Object.defineProperty({}, "rows", { get: fail, enumerable: true });
    expect(roundTrip(wrap(z.object({ user: loose })), { user: new User(), session })).toEqual({ user: shown });
  });

  test("a step that changes or copies the input first exposes nothing", () => {
    for (const step of [(user) => Object.assign(user, { name: "a" }), (user) => ({ ...user })]) {
      expect(roundTrip(wrap(z.preprocess(step, loose)), new User())).toEqual(shown);
      const named = wrap(z.preprocess(step, z.object({ hash: name })));
      expect(roundTrip(named, new User())).toEqual({ hash: "secret" });
    }
  });

  test("a step that wraps the input first exposes nothing", () => {
    const schema = wrap(z.preprocess((users) => [users].flat(), z.array(loose)));
    expect(roundTrip(schema, new User())).toEqual([shown]);
  });

  test("a check that needs a hidden key, which it does not name, fails", () => {
    const checker = loose.refine(({ hash }) => hash !== undefined, "no hash");
    for (const each of [checker, checker.transform((user) => [user])])
      expect(() => s.encode(wrap(each), new User())).toThrow("no hash");
  });

  test("a transform may read a hidden key that it does not pass on", () => {
    const schema = wrap(loose.transform(({ hash }) => ({ isSet: hash !== undefined })));
    expect(roundTrip(schema, new User())).toEqual({ isSet: true });
  });

  test("an instance that shows a string has no other keys", () => {
    const user = Object.assign(Object.create({ toJSON: () => "a" }, {}), { name: "a", hash: "secret" });
    expect(roundTrip(wrap(z.looseObject({ name })), user)).toEqual({ name: "a" });
  });

  test("a generated default is stored for an instance, and beside a default that is converted", () => {
    let clock = 0;
    const at = z.number().default(() => clock++ >> 2);
    const schema = wrap(z.object({ id, at, name, n: name.default("3").transform(Number) }));
    const message = s.encode(schema, new User());
    const first = s.decode(schema, message);
    clock += 100;
    expect(s.decode(schema, message)).toEqual(first);
    expect(Buffer.from(message).includes("secret")).toBe(false);
  });

  test("an error keeps its message", () => {
    const error = Object.assign(new Error("boom"), { code: 7 });
    expect(roundTrip(wrap(z.looseObject({})), error)).toEqual({ name: "Error", message: "boom", code: 7 });
  });

  test.each([
    z.object({ id, tags: name.transform((text) => text.split(",")) }),
    z.strictObject({ id, other: id, tags: name }).transform((each) => ({ ...each, size: each.tags.length })),
  ])("a generated default is stored beside a transform (%#)", (checker) => {
    const schema = wrap(checker);
    const message = s.encode(schema, { tags: "a,b" });
    expect(s.decode(schema, message)).toEqual(s.decode(schema, message));
  });

  test("a generated default lets no stripped key through", () => {
    const schema = wrap(z.preprocess((each) => ({ ...each, n: each.name }), z.object({ id, n: name })));
    const message = s.encode(schema, { name: "a", password: "secret" });
    expect(Buffer.from(message).includes("secret")).toBe(false);
    expect(s.decode(schema, message).n).toBe("a");
  });

  test("a step that alters its input is refused", () => {
    const cents = z.preprocess(
      (each) => Object.assign(each, { price: each.price * 100 }),
      z.object({ price: z.number() }),
    );
    expect(thrownBy(() => s.encode(wrap(cents), { price: 2 })).message).toContain("changes its input");
    const doubled = z.any().transform((list) => list.push(...list) && list);
    expect(thrownBy(() => s.encode(wrap(doubled), [1])).message).toContain("changes its input");
  });
});

test("a discriminated union can gain its second variant", () => {
  const variant = (tag) => z.object({ id: z.string(), t: z.literal(tag) });
  const [one, two] = [["a"], ["a", "b"]].map((tags) => s.standard(z.discriminatedUnion("t", tags.map(variant)), ARRAY));
  expect(s.decode(two, s.encode(one, { id: "u", t: "a" }))).toEqual({ id: "u", t: "a" });
});

test.each(["array", "intKeys"])("a union laid out by %s can gain a variant whose tag has a default", (layout) => {
  const variants = ["a", "b"].map((tag) => z.object({ n: z.number(), t: z.literal(tag) }));
  const added = z.object({ t: z.literal("c").default("c") });
  const [old, next] = [variants, [...variants, added]].map((all) =>
    s.standard(z.discriminatedUnion("t", all), { layout }),
  );
  expect(s.decode(next, s.encode(old, { n: 1, t: "a" }))).toEqual({ n: 1, t: "a" });
  expect(roundTrip(next, { t: "c" })).toEqual({ t: "c" });
});

test("an optional field is read from an integer key", () => {
  expect(s.decode(s.standard(z.object({ 404: z.string().optional() })), bytes("81cd0194a161"))).toEqual({ 404: "a" });
});

describe("an intersection with a loose object", () => {
  const checker = z
    .looseObject({ name: z.string() })
    .and(z.object({}))
    .and(z.object({ n: z.int() }));

  test("keeps other keys", () => {
    expect(roundTrip(s.standard(checker), { name: "a", n: 1, other: 2 })).toEqual({ name: "a", n: 1, other: 2 });
  });

  test("stays an array in that layout, which refuses other keys", () => {
    const schema = s.standard(checker, ARRAY);
    expect(onWire(schema, { name: "a", n: 1 })).toEqual(["a", 1]);
    expect(() => s.encode(schema, { name: "a", n: 1, other: 2 })).toThrow("at $.other");
  });
});

test("an instance that ArkType wraps or reorders is written by its toJSON", () => {
  class User {
    name = "a";
    hash = "secret";
    toJSON() {
      return { name: this.name };
    }
  }
  const user = type({ name: "string" });
  expect(onWire(s.standard(user.pipe((data) => ({ data }))), new User())).toEqual({ name: "a" });
  const reversed = s.standard(user.array().pipe((users) => users.toReversed()));
  expect(onWire(reversed, [new User(), { name: "b" }])).toEqual([{ name: "a" }, { name: "b" }]);
});

test.each([undefined, s.any])("what ArkType deletes from an instance is not written (%#)", (wire) => {
  class Row {
    name = "a";
    hash = "secret";
  }
  class User extends Row {
    toJSON() {
      return { name: this.name };
    }
  }
  const schema = s.standard(type({ name: "string", "+": "delete" }).array(), wire);
  expect(onWire(schema, [new Row(), new User()])).toEqual([{ name: "a" }, { name: "a" }]);
});

test("a zod transform that throws is named as a possible cause", () => {
  const schema = s.standard(z.string().transform((text) => JSON.parse(text)));
  expect(() => s.encode(schema, "{")).toThrow("transform or refinement throws");
});
