// Version 1 of the format. These bytes must open in every later release.

import { ChangeDecoder, ChangeEncoder, decodeGraph } from "snugpack/graph";
import { afterEach, expect, test, vi } from "vitest";
import { assertSameGraph } from "../../support/graphs.js";
import { bytes, hex, range, thrownBy } from "../../support/helpers.js";
import { change, ref, reseal, snapshot } from "./craft.js";
import { ReferenceReader } from "./reference-reader.js";

class Point {
  x = 1;
}
class Row extends Array {}
const options = { classes: { Point, Row } };

afterEach(() => vi.restoreAllMocks());

const refill = (map, entries) => {
  map.clear();
  for (const [key, value] of entries) map.set(key, value);
};

/** Each history is a first state, then edits to it. An edit may return a new root. */
const HISTORIES = {
  properties: [
    () => ({ x: 1, list: [], 7: 0 }),
    () => {},
    (state) => Object.assign(state, { x: 1.5, 7: 1, more: { self: state } }),
    ({ more }) => void delete more.self,
    ({ x, more }) => ({ first: undefined, more, x }),
    () => "text",
  ],
  arrays: [
    () => Array.from({ length: 32 }, (_, i) => i),
    (list) => void list.splice(2, 1, "a", "b"),
    (list) => void list.push(...list.splice(0, 15)),
    (list) => void delete list[1],
    (list) => void list.splice(2),
    (list) => Object.assign(list, { 99: 1 }),
    (list) => Object.assign(list, { length: 1, name: "n" }),
  ],
  collections: [
    () => new Map([["a", new Set([1, 2])]]),
    (map) => map.set("b", new Point()).set("c", -256n),
    (map) => void map.get("a").add(3).delete(1),
    (map) => refill(map, [["z", 0], ...map]),
    (map) => refill(map, [...[...map].slice(1, 3), ["z", 0]]),
    (map) => refill(map, [...[...map].slice(1), ["a", 1]]),
  ],
  "dates and buffers": [
    () => [new Date(1000), Uint8Array.of(1, 2, 3), /a/g],
    ([date]) => void date.setTime(2000),
    ([, view]) => void view.fill(9, 1, 2),
    ([date]) => void date.setTime(Number.NaN),
  ],
  "other heads, and ids out of order": [
    () => [Object.assign(new TypeError("m", { cause: 1 }), { stack: "s" }), Object(1n), new Array(99), new Row(1)],
    ([error]) => void Object.assign(error, { message: "n", "\ud800": new DataView(new ArrayBuffer(2), 1) }),
    (list) => void list.reverse(),
    ([, keyed]) => void Object.assign(keyed, { 97: 1, 98: 2 }),
    ([, keyed]) => void Object.assign(keyed, { length: 98 }),
  ],
};

/** The messages of each history, and last a snapshot. */
const GOLDEN = {
  properties: [
    "98d44901 ce12345678 c083a13700a17801a46c697374909092000202 ce7c6259ba",
    "92d44801 ce12345679",
    "94d44801 ce1234567a 920083a1370100cb3ff8000000000000a46d6f726581a473656c66d40100 ce3ca71cc7",
    "94d44801 ce1234567b 920291928091a473656c66 ce892fc484",
    "97d44801 ce1234567c 9200919481a56669727374d4020092a137a46c697374909193a178a56669727374a46d6f72659090920101 ce725d4c1e",
    "97d44801 ce1234567d 9091a474657874909400010101 ceab5424ac",
    "98d44901 ce12345678 06a474657874909003 cea3f86c70",
  ],
  arrays: [
    "98d44901 ce12345678 c0dc0020000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f9092000101 cea8268647",
    "94d44801 ce12345679 9200928093020192a161a162 cecfeec5aa",
    "94d44801 ce1234567a 92009280960000810f120f1290 ce0963e38b",
    "94d44801 ce1234567b 9200928093010191d40500 ced15a97cb",
    "94d44801 ce1234567c 9200928093021f90 ceef173deb",
    "94d44801 ce1234567d 92009382a1300ea23939019300029064 ce3ea85adc",
    "94d44801 ce1234567e 9200929281a46e616d65a16e92a130a23939930000910e cef26fb66b",
    "98d44901 ce12345678 07d4010092019281a46e616d65a16e0e92000101 cedc403079",
  ],
  collections: [
    "98d44901 ce12345678 c0d4010094039380a161d40101049380010292000202 cef841744f",
    "96d44801 ce12345679 920092809194a162d40102a163c7030301010090929200a5506f696e7481a17801 ce14270bc1",
    "94d44801 ce1234567a 920192809291039101 cecd348fa0",
    "94d44801 ce1234567b 920092809492a17a0090909192a161a17a cedeccb998",
    "94d44801 ce1234567c 92009280939091a16391a17a ce2b9d08b2",
    "97d44801 ce1234567d 920092809392a161019091a1619090920101 cecd2d790e",
    "98d44901 ce12345678 06d4010094039780a162d40101a17a00a161019200a5506f696e7481a17801940001010103 ce448dbdc3",
  ],
  "dates and buffers": [
    "98d44901 ce12345678 c093d6ff00000001d40102d4010396960ac0aa55696e74384172726179d401040003809406c0a161a167809309c0c4030102038092000505 cec05a66cb",
    "94d44801 ce12345679 92019280cd07d0 ce5e7544ea",
    "94d44801 ce1234567a 920492809201c40109 ced3eee28d",
    "94d44801 ce1234567b 92019280cb7ff8000000000000 ce803e7423",
    "98d44901 ce12345678 0493d40101d40102d40103989305c0cb7ff800000000000080960ac0aa55696e74384172726179d401040003809406c0a161a167809309c0c4030109038092000505 ce96c4a815",
  ],
  "other heads, and ids out of order": [
    "98d44901 ce12345678 c094d40101d40102d40103d40104989607c0a9547970654572726f72a5737461636ba76d657373616765a5636175736583a5737461636ba173a76d657373616765a16da56361757365019308c0d5030001809302c063809201a3526f779280d4050092000505 ce450dc19e",
    "96d44801 ce12345679 92018201a16ed504d800d401059094960ac0a84461746156696577d401060001809309c0c4010080 ce5138d41f",
    "94d44801 ce1234567a 9200928096000390010093d40103d40102d40101 ce16be21b3",
    "94d44801 ce1234567b 92039382a2393701a23938029063 ce3dff3fbc",
    "94d44801 ce1234567c 920393928091a239389062 ce9c6af401",
    "98d44901 ce12345678 0594d40101d40102d40103d401049c9201a3526f779280d405009302c06281a23937019308c0d5030001809607c0a9547970654572726f72a5737461636ba76d657373616765a5636175736584a5737461636ba173a76d657373616765a16ea5636175736501d504d800d40105960ac0a84461746156696577d401060001809309c0c40100809c00010301fe01fe01fe01030207 ce5ed9c134",
  ],
};

test("a stored view that came with its whole buffer still has it", () => {
  const stored =
    "98d44901 ce12345678 0594d40101d40102d40103d401049c9201a3526f779280d405009302c06281a23937019308c0d5030001809607c0a9547970654572726f72a5737461636ba76d657373616765a5636175736584a5737461636ba173a76d657373616765a16ea5636175736501d504d800d40105960ac0a84461746156696577d401060101809309c0c4020000809c00010301fe01fe01fe01030207 ce3d77d021";
  const view = new ChangeDecoder(options).decode(bytes(stored))[3]["\ud800"];
  expect([view.byteOffset, view.byteLength, view.buffer.byteLength]).toEqual([1, 1, 2]);
});

test.each(Object.keys(HISTORIES))("golden bytes of %s", (name) => {
  vi.spyOn(crypto, "getRandomValues").mockReturnValue(Uint32Array.of(0x12345678));
  const [encoder, decoder] = [new ChangeEncoder(options), new ChangeDecoder(options)];
  const golden = GOLDEN[name].map(bytes);
  const reference = new ReferenceReader();
  let state;
  for (const [i, edit] of HISTORIES[name].entries()) {
    state = edit(state) ?? state;
    expect(hex(encoder.encode(state))).toBe(hex(golden[i]));
    assertSameGraph(decoder.decode(golden[i]), state);
    reference.read(golden[i]);
    assertSameGraph(decodeGraph(reference.toGraph(), options), state);
  }
  const last = golden.at(-1);
  expect(hex(encoder.snapshot())).toBe(hex(last));
  expect(hex(reseal(last.slice()))).toBe(hex(last));
  assertSameGraph(new ChangeDecoder(options).decode(last), state);
});

test("stamps wrap around, and ids go past 32 bits", () => {
  const decoder = new ChangeDecoder();
  const id = 2 ** 32 + 1;
  const root = decoder.decode(snapshot(2 ** 32 - 1, 1, {}, [], [id, 1], id + 1));
  const wide = Object.assign(ref(0), { data: bytes("00000001 00000001") });
  decoder.decode(change(0, [id, { self: wide }]));
  expect(root.self).toBe(root);
});

/** A reader whose root has the id 0, with ids for `count` objects. Its next stamp is 1. */
function readerOf(root, nodes = [], count = 1) {
  const decoder = new ChangeDecoder();
  decoder.decode(snapshot(0, 1, root, nodes, [0, count], count));
  return decoder;
}

const named = (count) => Object.fromEntries(range(count).map((i) => [`k${i}`, 0]));

test("positions pass over indexes, and name the properties of an object that has up to 128", () => {
  const edit = change(1, [0, new Map([[126, "new"]])]);
  expect(readerOf({ 5: 0, ...named(127) }).decode(edit).k126).toBe("new");
  expect(thrownBy(() => readerOf({ 5: 0, ...named(128) }).decode(edit)).code).toBe("CORRUPT");
});

const zeros = (count) => new Array(count).fill(0);

// Each is 100 × 1024 past the work that is free.
test.each([
  ["entries", () => readerOf(ref(0), [4, [{}, ...range(137_472)]]), [0, [{}, [[], [], [], [[0, 5]]]]]],
  ["properties", () => readerOf(named(34_368)), [0, [[{}, [], [], [["k0", "k5"]]]]]],
  ["a keyed array", () => readerOf(ref(0), [[2, null, 1], named(34_368)]), [0, [{}, [], 0]]],
  ["splices", () => readerOf(zeros(2_199_552)), [0, [{}, [0, 1, [1], 3, 3, []]]]],
  [
    "drops",
    () =>
      readerOf(
        zeros(129_384)
          .map(() => ({}))
          .concat(zeros(8)),
        [],
        129_385,
      ),
    [],
    [0],
    [0, 129_385],
  ],
])("the work of %s needs exactly 100 bytes", (_, makeReader, edits, root = [], drops = []) => {
  const padded = (count) => change(1, edits, root, [], drops, new Uint8Array(count));
  const ofSize = (size) => padded(size - padded(0).length);
  const decoder = makeReader();
  expect(thrownBy(() => decoder.decode(ofSize(99))).code).toBe("LIMIT");
  expect(() => decoder.decode(ofSize(100))).not.toThrow();
});
