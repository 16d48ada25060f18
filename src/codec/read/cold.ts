// Reads a process's first objects without the key cache or the shape tree. Those are faster only once the engine has
// optimized their code, so they would slow down a process that decodes only a few messages.

import { under } from "../../format/fault.js";
import { Lead } from "../../format/lead.js";
import { isOrdinaryName } from "../../format/property.js";
import { readUtf8 } from "../../format/read/utf8.js";
import type { Cursor } from "./cursor.js";
import { fillObject } from "./entries.js";
import { readValue } from "./value.js";

/** By then, reading without the caches has cost about as much as filling and optimizing them will. */
let coldObjectsLeft = 4096;

/** Counts an object, and says whether it is one of the first. */
export function isCold(): boolean {
  return coldObjectsLeft > 0 && coldObjectsLeft-- > 0;
}

/** Handles short, ordinary keys itself, and leaves the rest of the object to `fillObject` at the first other one. */
export function readColdObject(cursor: Cursor, count: number, depth: number): object {
  const { bytes } = cursor;
  const object: Record<string, unknown> = {};
  for (let index = 0; index < count; index++) {
    const { pos } = cursor;
    const lead = bytes[pos];
    const end = pos + 1 + lead - Lead.FixStr;
    const name = lead > Lead.FixStr && lead < Lead.Nil && end <= cursor.end && readUtf8(cursor, pos + 1, end);
    if (!name || !isOrdinaryName(name)) return fillObject(cursor, object, index, count, depth);
    cursor.pos = end;
    try {
      object[name] = readValue(cursor, depth);
    } catch (thrown) {
      throw under(thrown, name);
    }
  }
  return object;
}
