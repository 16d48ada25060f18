// The lossless text. Its value is the bytes that it was made from.

import assert from "node:assert";
import { bytes, hex } from "../../support/helpers.js";
import { casesOf } from "./table.js";

// biome-ignore format: a table
const MESSAGES = [
  ["constants and integers", "97 c0 c2 c3 7f e0 cfffffffffffffffff d38000000000000000"],
  ["longer integers", "98 cc01 cd0001 ce00000001 cf0000000000000001 d001 d1ffff d2ffffffff d3ffffffffffffffff"],
  ["floats", "96 cb4000000000000000 cb3fb999999999999a cb8000000000000000 cb7e37e43c8800759c ca3dcccccd ca40000000"],
  ["floats that are not finite", "96 cb7ff8000000000000 cbfff0000000000000 cbfff8000000000001 ca7fc00000 ca7f800000 caffc00001"],
  ["strings", "95 a0 a6c3a9f09f9880 a5225c0a007f a3e280ae a261ff"],
  ["longer strings", "94 d90161 da000161 db0000000161 d901ff"],
  ["bins", "94 c400 c40200ff c5000107 c60000000107"],
  ["timestamps", "95 d6ff00000001 d7ff0000000400000001 c70cff00000005ffffffffffffffff d7ff0000000000000001 c70cff000000007fffffffffffffff"],
  ["exts", "96 d40507 c70005 c703fe010203 c7010507 c800010507 c9000000010507"],
  ["longer containers", "94 dc000101 dd00000000 de0001a16101 df00000000"],
  ["keys", "86 a16101 a16102 0103 c004 910105 c4010706"],
  ["several values", "01 90 80"],
  ["indented values", "82 a161 92 01 81a162c0 a163 dc0001 80 01", 2],
];

export const TEXTS = casesOf(MESSAGES, (message, indent = 0) => ({
  write: ({ text }) => text.toText(bytes(message), { indent }),
  check: ({ text }, data) => assert.strictEqual(hex(text.fromText(data)), hex(bytes(message))),
}));
