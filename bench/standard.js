// A thousand records under s.standard, beside JSON.parse followed by the same checker. node bench/standard.js

import assert from "node:assert";
import { toStandardJsonSchema } from "@valibot/to-json-schema";
import { type } from "arktype";
import * as s from "snugpack/schema";
import * as v from "valibot";
import { z } from "zod";
import { race } from "./lib/race.js";
import { seeded } from "./lib/random.js";
import { printMachine, printTimes } from "./lib/report.js";

const { int, list, next, pick, word, words } = seeded(9);
const ROLES = ["user", "editor", "admin"];
const json = JSON.stringify(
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
  })),
);
const records = JSON.parse(json);

const integer = v.pipe(v.number(), v.safeInteger());
const CHECKERS = {
  zod: z.array(
    z.object({
      id: z.uint32(),
      name: z.string(),
      email: z.string(),
      age: z.int().min(0),
      active: z.boolean(),
      score: z.number(),
      role: z.enum(ROLES),
      tags: z.array(z.string()),
      manager: z.int().nullable(),
    }),
  ),
  valibot: toStandardJsonSchema(
    v.array(
      v.object({
        id: integer,
        name: v.string(),
        email: v.string(),
        age: v.pipe(integer, v.minValue(0)),
        active: v.boolean(),
        score: v.number(),
        role: v.picklist(ROLES),
        tags: v.array(v.string()),
        manager: v.nullable(integer),
      }),
    ),
  ),
  ArkType: type({
    id: "number.integer",
    name: "string",
    email: "string",
    age: "number.integer >= 0",
    active: "boolean",
    score: "number",
    role: type.enumerated(...ROLES),
    tags: "string[]",
    manager: "number.integer | null",
  }).array(),
};

function tasksOf(write, read) {
  const message = write();
  assert.deepEqual(read(message), records);
  return { decode: () => read(message), encode: write };
}

const contenders = {};
const ratios = [];
const sizes = { JSON: Buffer.byteLength(json) };
for (const [library, checker] of Object.entries(CHECKERS)) {
  const check = (value) => checker["~standard"].validate(value).value;
  contenders[`JSON + ${library}`] = () =>
    tasksOf(
      () => JSON.stringify(check(records)),
      (text) => check(JSON.parse(text)),
    );
  for (const layout of library === "ArkType" ? ["map"] : ["map", "array"]) {
    const schema = s.standard(checker, { layout });
    const name = `${library} ${layout}`;
    contenders[name] = () =>
      tasksOf(
        () => s.encode(schema, records),
        (bytes) => s.decode(schema, bytes),
      );
    ratios.push([name, `JSON + ${library}`]);
    if (!process.env.CONTENDER) sizes[name] = s.encode(schema, records).length;
  }
}

const times = await race(contenders);
printMachine();
printTimes("1000 records, µs", times, ratios);
console.log("1000 records, bytes", sizes);
