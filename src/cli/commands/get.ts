// snugpack get: prints what each value has at a path, without holding the rest.

import { beginMessage, type Cursor, DEFAULTS, EVERY, openCursor, Seeker, type Step } from "../../codec/internal.js";
import type { Store } from "../../format/bytes.js";
import type { PathKey } from "../../format/quote.js";
import { locate } from "../../wire/get-in.js";
import { bytesOf } from "../input/bytes.js";
import { DataError } from "../messages.js";
import { DEFAULT_MAX_SIZE } from "../usage/arguments.js";
import { visitUnpacked } from "../values/unpack.js";
import type { Command } from "./command.js";
import { decode, Printer } from "./print.js";

export const get: Command = async (input, out, options) => {
  const { path, target, maxSize = DEFAULT_MAX_SIZE } = options;
  if (path.length === 0) return decode(input, out, options);
  const printer = new Printer(out, options);
  const locateQuickly = quickLocator(path);
  let hasPrinted = false;
  // The seeker counts the bytes that it was given, and the input has `unseen` more before them.
  let seen = 0;
  let unseen = 0;
  const seeker = new Seeker(path, maxSize, {
    amend(fault) {
      fault.offset = (fault.offset ?? 0) + unseen;
    },
  });
  const seek = (bytes: Uint8Array, offset: number): Promise<void> | undefined => {
    unseen = offset - seen;
    seen += bytes.length;
    seeker.feed(bytes);
    while (seeker.next()) {
      printer.add(seeker.store, seeker.start, seeker.offset + unseen);
      hasPrinted = true;
    }
    return printer.flushIfFull();
  };
  try {
    await visitUnpacked(bytesOf(input, options), options, {
      value(store, start, end, offset) {
        const found = locateQuickly(store, start, end);
        if (found < 0) return seek(store.bytes.subarray(start, end), offset);
        hasPrinted = true;
        return printer.value(store, found, end, offset + found - start);
      },
      part: seek,
      flush: printer.flush,
    });
  } finally {
    await printer.flush();
  }
  seeker.finish();
  // A wildcard on an empty array finds nothing, and lacks nothing.
  if (!hasPrinted && seeker.firstAbsence)
    throw new DataError(`there is nothing at ${target}. ${seeker.firstAbsence.message}`);
};

/**
 * Finds a path without wildcards in a whole value, in half the time that the seeker takes for small records. It
 * gives -1 for all else: the seeker then finds the values, or says what is wrong.
 */
function quickLocator(path: readonly Step[]): (store: Store<ArrayBufferLike>, start: number, end: number) => number {
  if (path.includes(EVERY)) return () => -1;
  let cursor: Cursor | undefined;
  return (store, start, end) => {
    // The framer reuses its buffer from position 0, which makes a cursor's cached text stale.
    if (cursor?.input !== store.bytes || start === 0) cursor = openCursor(store.bytes, DEFAULTS);
    cursor.pos = start;
    beginMessage(cursor, end - start);
    try {
      return locate(cursor, path as PathKey[], 0);
    } catch {
      return -1;
    }
  };
}
