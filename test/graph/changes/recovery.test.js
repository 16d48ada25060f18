// Both sides after the user has edited the reader's objects, or the stack has run out.

import { execFileSync } from "node:child_process";
import { ChangeDecoder, ChangeEncoder } from "snugpack/graph";
import { describe, expect, test } from "vitest";
import { assertSameGraph, objectsOf } from "../../support/graphs.js";
import { thrownBy } from "../../support/helpers.js";
import { link } from "./link.js";

describe("a reader whose objects were edited", () => {
  const OBJECTS = {
    "an object": () => ({ n: 1 }),
    "an array": () => [1, 2],
    "a sparse array": () => Object.assign([], { 999: 1 }),
    "a Map": () => new Map([[1, 2]]),
    "a Set": () => new Set([1]),
    "a Date": () => new Date(1),
    "a RegExp": () => /a/,
    "a boxed string": () => Object("text"),
    "an error": () => new Error("m"),
    "a typed array": () => Uint8Array.of(1),
  };

  test.each(Object.keys(OBJECTS))("a snapshot removes what was added to %s, in place", (name) => {
    const state = { value: OBJECTS[name]() };
    const { encoder, decoder, copy } = link(state);
    const { value } = copy;
    const keys = Reflect.ownKeys(value);
    Object.assign(value, { extra: 1, [Symbol()]: 2 });
    decoder.decode(encoder.snapshot());
    expect([copy.value === value, Reflect.ownKeys(value)]).toEqual([true, keys]);
    expect([decoder.changed.size, decoder.changed.has(value)]).toEqual([1, true]);
    assertSameGraph(copy, state);
  });

  test.each([
    ["deleted a property", (copy) => delete copy.a.n],
    ["made a property an accessor", (copy) => Object.defineProperty(copy.a, "n", { get: () => 7 })],
    ["hid a property", (copy) => Object.defineProperty(copy.a, "n", { enumerable: false })],
    ["added a property that cannot be deleted", (copy) => Object.defineProperty(copy.a, "z", { enumerable: true })],
    ["changed a prototype", (copy) => Object.setPrototypeOf(copy.a, null)],
    ["added an entry", (copy) => copy.map.set(2, 2)],
    ["changed an item", (copy) => copy.list.fill(9)],
  ])("a snapshot gives the writer's state after the user %s", (_, meddle) => {
    const state = { a: { n: 1, m: 2 }, map: new Map([[1, 1]]), list: [1] };
    const { encoder, decoder, copy } = link(state);
    meddle(copy);
    assertSameGraph(decoder.decode(encoder.snapshot()), state);
  });

  test.each([
    ["sets", { n: 2, m: 1 }],
    ["removes", { m: 1 }],
    ["moves", { m: 1, n: 1 }],
    ["inserts a key before", { k: 1, n: 1, m: 1 }],
  ])("a change that %s an unconfigurable property is refused whole", (_, next) => {
    const { encoder, decoder, copy, send } = link({ first: 1, a: { n: 1, m: 1 } });
    Object.defineProperty(copy.a, "n", { configurable: false });
    const state = { first: 2, a: next };
    expect([thrownBy(() => decoder.decode(encoder.encode(state))).code, copy.first]).toEqual(["INVALID_ARGUMENT", 1]);
    assertSameGraph(decoder.decode(encoder.snapshot()), state);
    send({ first: 3, a: { n: 3 } });
  });

  test("a write to a read-only item is an error, after which only a snapshot is accepted", () => {
    const state = { list: [1, 2] };
    const { encoder, decoder, copy, send } = link(state);
    Object.defineProperty(copy.list, 0, { writable: false, configurable: false });
    state.list[0] = 3;
    const message = encoder.encode(state);
    expect([1, 2].map(() => thrownBy(() => decoder.decode(message)).code)).toEqual(["INVALID_ARGUMENT", "OUT_OF_SYNC"]);
    assertSameGraph(decoder.decode(encoder.snapshot()), state);
    state.list[0] = 4;
    send();
  });

  test("a deeply frozen copy takes no change, but each snapshot gives a new copy", () => {
    const { encoder, decoder, copy } = link({ a: { n: 1 } });
    for (const object of objectsOf(copy)) Object.freeze(object);
    expect(thrownBy(() => decoder.decode(encoder.encode({ a: { n: 2 } }))).code).toBe("INVALID_ARGUMENT");
    expect([decoder.decode(encoder.snapshot()), copy]).toEqual([{ a: { n: 2 } }, { a: { n: 1 } }]);
  });
});

/** Runs `script` in a new process, where no function has been compiled yet. Compiling takes stack too. */
function outputOf(script, ...flags) {
  const prelude = `
    import assert from "node:assert";
    import { ChangeDecoder, ChangeEncoder, decodeGraph, encodeGraph } from "snugpack/graph";
    const [encoder, decoder] = [new ChangeEncoder(), new ChangeDecoder()];
    const kept = { text: "kept" };
    const stateAt = (n) => ({
      n, kept, players: [{ id: 1, n }, { id: n + 2 }], map: new Map([[n, new Set([n])]]), at: new Date(n),
      bytes: Uint8Array.of(n), ["key" + n]: [n],
    });
    let failures = 0;
    /** Tries with more and more stack, until the call succeeds. */
    function sweep(run) {
      try {
        return sweep(run);
      } catch {
        failures++;
        return run();
      }
    }`;
  const parameters = [...flags, "--input-type=module", "-e", prelude + script];
  return execFileSync(process.execPath, parameters, { encoding: "utf8" }).trim();
}

describe("when the stack runs out at any point", () => {
  test.each([
    [
      "the encoder loses nothing",
      `const message = sweep(() => encoder.encode(state));
       assert.deepStrictEqual(new ChangeDecoder().decode(sweep(() => encoder.snapshot())), state);
       copy = decoder.decode(message);`,
    ],
    [
      "the decoder accepts the message again, or asks for a snapshot",
      `const [message, snapshot] = [encoder.encode(state), encoder.snapshot()];
       let input = message;
       copy = sweep(() => {
         try {
           return decoder.decode(input);
         } catch (error) {
           if (error.code === "OUT_OF_SYNC") input = snapshot;
           throw error;
         }
       });`,
    ],
    ["later graphs are not affected", "copy = sweep(() => decodeGraph(encodeGraph(state)));"],
  ])("%s", (_, step) => {
    const script = `
      for (let n = 0; n < 6; n++) {
        const state = stateAt(n);
        let copy;
        ${step}
        assert.deepStrictEqual(copy, state);
      }
      console.log(failures);`;
    expect(Number(outputOf(script, "--stack-size=200"))).toBeGreaterThan(100);
  });
});

test("graphs and changes work with frozen prototypes, and run no setter of Object.prototype", () => {
  const script = `
    Object.defineProperty(Object.prototype, "$x", { set: () => assert.fail("the setter ran") });
    for (const Class of [Object, Array, Map, Set, Date, Error, TypeError, Function]) Object.freeze(Class.prototype);
    for (const n of [1, 2, 3]) {
      const hidden = n === 1 ? {} : { $x: n, toString: n, constructor: n };
      const error = Object.defineProperty(new TypeError("m" + n), "name", { value: "Mine", enumerable: true });
      const state = { hidden, ["new" + n]: { ...hidden }, again: hidden, error };
      const copies = [decodeGraph(encodeGraph(state)), decoder.decode(encoder.encode(state))];
      for (const copy of [...copies, decoder.decode(encoder.snapshot())]) assert.deepStrictEqual(copy, state);
    }
    try {
      decoder.decode(Uint8Array.of(1));
    } catch (error) {
      console.log(error.code);
    }`;
  expect(outputOf(script)).toBe("WRONG_KIND");
});

test("a snapshot leaves a property that was added to a typed array of over 256 elements", () => {
  const [encoder, decoder] = [new ChangeEncoder(), new ChangeDecoder()];
  const copy = decoder.decode(encoder.encode(new Uint8Array(257)));
  copy.extra = 1;
  expect(decoder.decode(encoder.snapshot()).extra).toBe(1);
});
