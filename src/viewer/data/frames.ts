// Builds the tree of an input that may have length prefixes, checking its frames first.

import { firstValueEnd } from "../../detect/values.js";
import type { DecodeError } from "../../format/errors.js";
import type { Framing } from "../../format/framing.js";
import { Framer } from "../../format/read/framer.js";
import type { Stop } from "./nodes.js";
import { Tree } from "./tree.js";

export function readTree(bytes: Uint8Array, framing: Framing | undefined): Tree {
  return new Tree(bytes, framing, framing && frameStop(bytes, framing));
}

/** Where reading must stop, if a frame is damaged. */
function frameStop(bytes: Uint8Array, framing: Framing): Stop | undefined {
  let reason = "";
  const framer = new Framer(Infinity, framing, (fault) => {
    reason = fault.reason;
  });
  try {
    framer.feed(bytes);
    while (framer.next());
    framer.finish();
    return undefined;
  } catch (thrown) {
    const error = thrown as DecodeError;
    const frame = framer.leftover();
    // A value that is cut short is shown as far as it goes.
    const offset = firstValueEnd(frame) < Infinity ? error.offset : framer.leftoverOffset + frame.length;
    return { offset, reason };
  }
}
