// Finds one value by its path, skipping over the rest without decoding it.

import {
  admit,
  beginMessage,
  type Cursor,
  checkedPath,
  type Defined,
  decodeSettings,
  decodeWhole,
  keyKindAt,
  passHead,
  readValue,
  refuseOptions,
  skip,
} from "../codec/internal.js";
import type { BytesLike } from "../format/bytes.js";
import { DecodeError } from "../format/errors.js";
import { duplicateKey, toFault, under } from "../format/fault.js";
import { Kind } from "../format/lead.js";
import type { PathKey } from "../format/quote.js";
import { headSize, kindOf, lengthAt, numberAt } from "../format/read/head.js";
import { readUtf8 } from "../format/read/utf8.js";
import { utf8Length } from "../format/write/utf8.js";
import type { DecoderOptions } from "../index.js";

const ABSENT = -1;

/** The matching keys of a map: where the second starts, and the wanted value under the last, or `ABSENT`. */
class Matches {
  count = 0;
  secondOffset = 0;
  found = ABSENT;

  add(offset: number, found: number): void {
    if (++this.count === 2) this.secondOffset = offset;
    this.found = found;
  }
}

/**
 * Decodes only the value at `path`, and gives undefined if there is none. The rest is checked for structure alone.
 * @example getIn(encode({ users: [{ name: "Ann" }] }), ["users", 0, "name"]); // "Ann"
 */
export function getIn<Context = undefined>(
  bytes: BytesLike,
  path: readonly (string | number)[],
  options?: DecoderOptions<Defined<Context>>,
): unknown {
  checkedPath(path);
  const settings = decodeSettings(options);
  refuseOptions("getIn", settings, DecodeError);
  return decodeWhole(bytes, settings, (cursor) => {
    const found = locate(cursor, path, 0);
    if (found === ABSENT) return undefined;
    const end = cursor.pos;
    try {
      cursor.pos = found;
      beginMessage(cursor, cursor.end);
      const value = readValue(cursor, path.length);
      cursor.pos = end;
      return value;
    } catch (thrown) {
      const fault = toFault(thrown);
      fault.path.unshift(...path);
      throw fault;
    }
  });
}

/**
 * Skips the value at the cursor, and returns where the rest of `path` leads within it, or -1. It reads each map to
 * its end, because the last of repeated keys is the one that `decode` keeps.
 */
export function locate(cursor: Cursor, path: readonly PathKey[], depth: number): number {
  const offset = cursor.pos;
  const kind = offset < cursor.end ? kindOf(cursor.view.getUint8(offset)) : Kind.Invalid;
  if (depth === path.length || (kind !== Kind.Array && kind !== Kind.Map)) {
    skip(cursor, 1);
    return depth === path.length ? offset : ABSENT;
  }
  passHead(cursor);
  const count = lengthAt(cursor.view, offset);
  // Nothing is built on the way, so it takes no memory.
  cursor.memoryLimit = Infinity;
  admit(cursor, count, kind === Kind.Map, depth, offset);
  const key = path[depth];
  const descend = (): number => {
    try {
      return locate(cursor, path, depth + 1);
    } catch (thrown) {
      throw under(thrown, key);
    }
  };

  if (kind === Kind.Map) return locateInMap(cursor, count, key, descend);
  const index = /^(0|[1-9]\d*)$/.test(`${key}`) ? Math.min(Number(key), count) : count;
  skip(cursor, index);
  const found = index < count ? descend() : ABSENT;
  skip(cursor, count - index - 1);
  return found;
}

/** If the map decodes to an object, the keys 1, "1" and a bin of "1" are the same. A Map keeps them apart. */
function locateInMap(cursor: Cursor, count: number, key: PathKey, descend: () => number): number {
  const name = `${key}`;
  const size = utf8Length(name);
  const { preferMap, rejectDuplicateKeys } = cursor.settings;
  const asProperty = new Matches();
  const asMapKey = new Matches();
  let firstKind: Kind | undefined;
  let allStrs = true;
  for (let i = 0; i < count; i++) {
    const offset = cursor.pos;
    skip(cursor);
    const kind = keyKindAt(cursor, offset);
    allStrs &&= kind === Kind.Str;
    if (!hasName(cursor, offset, kind, name, size)) {
      skip(cursor);
      continue;
    }
    firstKind ??= kind;
    if (kind !== firstKind && !preferMap)
      throw under(Object.assign(duplicateKey(offset), { hint: "use preferMap" }), key);
    const found = descend();
    asProperty.add(offset, found);
    if (kind !== Kind.Bin && (kind === Kind.Str) === (typeof key === "string")) asMapKey.add(offset, found);
  }
  const matches = (preferMap === "auto" ? !allStrs : preferMap) ? asMapKey : asProperty;
  if (rejectDuplicateKeys && matches.count > 1) throw under(duplicateKey(matches.secondOffset), key);
  return matches.found;
}

/** The key lies between `offset` and the cursor. `name` takes `size` bytes. */
function hasName(cursor: Cursor, offset: number, kind: Kind, name: string, size: number): boolean {
  if (kind === Kind.Integer) return `${numberAt(cursor.view, offset)}` === name;
  const start = offset + headSize(cursor.view.getUint8(offset));
  const isText = kind === Kind.Str || kind === Kind.Bin;
  return isText && cursor.pos - start === size && readUtf8(cursor, start, cursor.pos) === name;
}
