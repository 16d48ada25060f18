// A thousand records of ten mixed fields, one by one and as one array. node bench/schema.js

import assert from "node:assert";
import { Packr, unpack } from "msgpackr";
import { decode, encode } from "snugpack";
import * as s from "snugpack/schema";
import { z } from "zod";
import { race } from "./lib/race.js";
import { seeded } from "./lib/random.js";
import { printMachine, printTimes } from "./lib/report.js";

const { int, list, next, pick, word, words } = seeded(9);
const ROLES = ["user", "editor", "admin"];
const records = JSON.parse(
  JSON.stringify(
    list(1000, () => ({
      id: int(0, 2e9),
      name: words(2, 2),
      email: `${word()}@example.com`,
      age: int(18, 90),
      active: next() < 0.8,
      score: next() * 100,
      role: pick(ROLES),
      tags: list(int(0, 3), word),
      manager: next() < 0.3 ? null : int(0, 1e5),
      balance: int(-1e5, 1e5),
    })),
  ),
);

const FIELDS = {
  id: s.u32,
  name: s.string,
  email: s.string,
  age: s.u8,
  active: s.boolean,
  score: s.f64,
  role: s.enum(ROLES),
  tags: s.array(s.string),
  manager: s.nullable(s.u32),
  balance: s.i32,
};
const ZodRecord = z.object({
  id: z.uint32(),
  name: z.string(),
  email: z.string(),
  age: z.int().min(0).max(255),
  active: z.boolean(),
  score: z.number(),
  role: z.enum(ROLES),
  tags: z.array(z.string()),
  manager: z.uint32().nullable(),
  balance: z.int32(),
});

/** `write` and `read` are told whether they have one record or all. */
function tasksOf(write, read, timesEncoding = true) {
  const singles = records.map((record) => Buffer.from(write(record, false)));
  const all = Buffer.from(write(records, true));
  assert.deepEqual([singles.map((bytes) => read(bytes, false)), read(all, true)], [records, records]);
  return {
    "decode singly": () => singles.map((bytes) => read(bytes, false)),
    "decode an array": () => read(all, true),
    ...(timesEncoding && {
      "encode singly": () => records.map((record) => write(record, false)),
      "encode an array": () => write(records, true),
    }),
  };
}

const POOLED = { pool: true };
function withSchema(layout) {
  const one = s.struct(FIELDS, { layout });
  const many = s.array(one);
  return tasksOf(
    (value, isAll) => s.encode(isAll ? many : one, value, POOLED),
    (bytes, isAll) => s.decode(isAll ? many : one, bytes),
  );
}

const times = await race({
  map: () => withSchema("map"),
  array: () => withSchema("array"),
  plain: () =>
    tasksOf(
      (value) => encode(value, POOLED),
      (bytes) => decode(bytes),
    ),
  "msgpackr + zod"() {
    const many = z.array(ZodRecord);
    return tasksOf(
      (value) => encode(value),
      (bytes, isAll) => (isAll ? many : ZodRecord).parse(unpack(bytes)),
      false,
    );
  },
  "msgpackr shared"() {
    const packr = new Packr({ structures: [] });
    return tasksOf(
      (value) => packr.pack(value),
      (bytes) => packr.unpack(bytes),
    );
  },
});

printMachine();
printTimes("1000 records, µs", times, [
  ["map", "plain"],
  ["map", "msgpackr + zod"],
  ["array", "msgpackr shared"],
]);
