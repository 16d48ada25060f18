// snugpack get: prints what each value has at a path, without holding the rest.

import { Seeker } from "../../codec/async/seeker.js";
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
  const seeker = new Seeker(path, maxSize);
  let hasPrinted = false;
  const part = (bytes: Uint8Array): Promise<void> | undefined => {
    seeker.feed(bytes);
    while (seeker.next()) {
      printer.add(seeker.store, seeker.start, seeker.offset);
      hasPrinted = true;
    }
    return printer.flushIfFull();
  };
  try {
    await visitUnpacked(bytesOf(input, options), options, {
      value: ({ bytes }, start, end) => part(bytes.subarray(start, end)),
      part,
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
