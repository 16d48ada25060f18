// Indexes the input in one pass. A node is one value with its map key or length prefix, and nodes are numbered in input
// order. So they cover every byte, and each ends where a later one starts.

import type { Store } from "../../format/bytes.js";
import { Fault, truncated, unassignedLead } from "../../format/fault.js";
import { type Framing, prefixAt } from "../../format/framing.js";
import { Kind, Lead } from "../../format/lead.js";
import { headSize, kindOf, lengthAt } from "../../format/read/head.js";
import { skipValues } from "../../format/read/scan.js";

/** Stands for the whole input. The top-level values are its children. */
export const ROOT = 0;

/** An offset past which the input cannot be read. */
export interface Stop {
  readonly offset: number;
  readonly reason: string;
}

export interface Damage extends Stop {
  /** The last node, which holds all that could not be read. Its lead is `Lead.Unassigned`. */
  readonly node: number;
  /** After the node's key or prefix, if that is whole. */
  readonly valueStart: number;
}

/** Parallel arrays, indexed by node. */
export interface Nodes {
  readonly count: number;
  readonly topLevelCount: number;
  /** With one more entry, for the end of the input. */
  readonly starts: Uint32Array;
  readonly parents: Uint32Array;
  readonly descendants: Uint32Array;
  /** The first byte of each value. */
  readonly leads: Uint8Array;
  readonly damage: Damage | undefined;
}

/** Frames are not checked here, so `stop` must be given if one is damaged. */
export function readNodes(
  { bytes, view }: Store<ArrayBufferLike>,
  framing: Framing | undefined,
  stop: Stop | undefined,
): Nodes {
  const end = stop?.offset ?? view.byteLength;
  // Room for a node at every byte, the root, the damage and the end. Pages that are never written take no memory.
  const room = end + 3;
  const starts = new Uint32Array(room);
  const parents = new Uint32Array(room);
  const descendants = new Uint32Array(room);
  const leads = new Uint8Array(room);
  leads[ROOT] = Lead.Array32;

  let count = 1;
  let topLevelCount = 0;
  let pos = 0;
  let parent = ROOT;
  let inMap = false;
  // The children of `parent` still to be read. While a container is open, its slot in `descendants` saves the count
  // of the container around it, so no stack is needed.
  let due = room;
  let damage: Damage | undefined;
  try {
    while (pos < end || parent !== ROOT || stop) {
      const node = count++;
      starts[node] = pos;
      if (parent === ROOT) topLevelCount++;
      else parents[node] = parent;
      due--;
      if (inMap) pos = skipValues(view, pos, end, 1);
      else if (framing && parent === ROOT && pos < end) pos += prefixAt(bytes, pos, framing)[0];

      if (pos >= end) throw truncated(pos);
      const lead = view.getUint8(pos);
      const kind = kindOf(lead);
      const headEnd = pos + headSize(lead);
      if (kind === Kind.Invalid) throw unassignedLead(pos);
      if (headEnd > end) throw truncated(pos);
      const length = kind < Kind.Str ? 0 : lengthAt(view, pos);
      leads[node] = lead;
      if (kind !== Kind.Array && kind !== Kind.Map) {
        if (length > end - headEnd) throw truncated(pos);
        pos = headEnd + length;
      } else {
        pos = headEnd;
        if (length > 0) {
          descendants[node] = due;
          due = Math.min(length, room);
          parent = node;
          inMap = kind === Kind.Map;
        }
      }
      while (due === 0) {
        due = descendants[parent];
        descendants[parent] = count - parent - 1;
        parent = parents[parent];
        inMap = kindOf(leads[parent]) === Kind.Map;
      }
    }
  } catch (thrown) {
    if (!(thrown instanceof Fault)) throw thrown;
    const reason = stop && thrown.code === "TRUNCATED" ? stop.reason : thrown.reason;
    damage = { node: count - 1, valueStart: pos, offset: thrown.offset ?? pos, reason };
    leads[damage.node] = Lead.Unassigned;
    for (; parent !== ROOT; parent = parents[parent]) descendants[parent] = count - parent - 1;
  }
  descendants[ROOT] = count - 1;
  starts[count] = view.byteLength;
  return { count, topLevelCount, starts, parents, descendants, leads, damage };
}
