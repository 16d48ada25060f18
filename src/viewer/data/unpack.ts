// Unpacks MessagePack-CSharp's LZ4 in the page, up to the size that the viewer shows.

import type { DecodeError } from "../../format/errors.js";
import { Kind } from "../../format/lead.js";
import { wrapperOf } from "../../format/lz4-wrapper.js";
import { newOutput, writeBytes } from "../../format/write/output.js";
import { decompress } from "../../lz4/decompress.js";
import { firstFault } from "../../text/convert.js";
import { MAX_VIEW_SIZE, TOO_LARGE } from "../limits.js";
import { ROOT, type Stop } from "./nodes.js";
import { STEPS_PER_PAUSE, type Task } from "./task.js";
import { Tree } from "./tree.js";

function isLz4(tree: Tree, node: number): boolean {
  const kind = tree.kind(node);
  if ((kind !== Kind.Ext && kind !== Kind.Array) || !tree.isWhole(node)) return false;
  return wrapperOf(tree.view, tree.valueStart(node), tree.end(node)) !== undefined;
}

/** Whether a top-level value is one of MessagePack-CSharp's LZ4 wrappers. */
export function hasLz4(tree: Tree): boolean {
  for (let node = ROOT + 1; node < tree.count; node = tree.after(node)) if (isLz4(tree, node)) return true;
  return false;
}

/** The same values without length prefixes, and with each LZ4 wrapper replaced by what it holds. */
export function* unpackLz4(packed: Tree): Task<Tree> {
  const output = newOutput();
  let size = 0;
  let stop: Stop | undefined;
  for (let node = ROOT + 1, steps = 1; node < packed.count && !stop; node = packed.after(node), steps++) {
    const start = packed.valueStart(node);
    let value = packed.bytes.subarray(start, packed.end(node));
    if (packed.damage && !packed.isWhole(node)) {
      stop = { offset: size + packed.damage.offset - start, reason: packed.damage.reason };
    } else if (isLz4(packed, node)) {
      const subject = `The LZ4 payload at byte ${start} of the packed input`;
      try {
        const contents = decompress(value, { maxByteSize: Math.max(0, MAX_VIEW_SIZE - size) });
        if (contents.length === 0) stop = { offset: size, reason: `${subject} is empty` };
        else value = contents;
        // Otherwise the next payload would be read as the rest of this one's last value.
        if (firstFault(value)) stop = { offset: size + value.length, reason: `${subject} ends inside a value` };
      } catch (thrown) {
        const error = thrown as DecodeError;
        const problem = error.code === "LIMIT" ? TOO_LARGE : `is damaged. ${error.message}`;
        stop = { offset: size, reason: `${subject} ${problem}` };
      }
    }
    size = writeBytes(output, size, value);
    if (steps % STEPS_PER_PAUSE === 0) yield node / packed.count;
  }
  return new Tree(output.bytes.subarray(0, size), undefined, stop);
}
