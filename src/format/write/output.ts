// The buffer that writers write into, and its growth.

import { newStore, type Store, withinLength } from "../bytes.js";
import { Fault, withinEngineLimits } from "../fault.js";

/**
 * A growable buffer. Writers pass the position in and return it, which keeps it in a register, so a position must
 * mean the same byte after growth as before.
 */
export interface Output {
  /** Either the scratch buffer or a pool's slab. */
  bytes: Uint8Array<ArrayBuffer>;
  view: DataView;
  /** `bytes.length`, as a small integer. */
  capacity: number;
  /** The buffer that is kept between messages. */
  scratch: Store;
}

const enum Capacity {
  /** Hosts' UTF-8 writers take 32-bit offsets. */
  Max = 2 ** 31 - 1,
}

export function newOutput(): Output {
  const scratch = newStore(1024);
  return { bytes: scratch.bytes, view: scratch.view, capacity: scratch.bytes.length, scratch };
}

export function useStore(output: Output, { bytes, view }: Store): void {
  // This comes first, since a getter may overflow the stack, and the three must change together.
  output.capacity = bytes.length;
  output.bytes = bytes;
  output.view = view;
}

/** Makes room for `size` bytes at `pos`, and returns the view to write them through. */
export function reserve(output: Output, pos: number, size: number): DataView {
  if (pos + size > output.capacity) grow(output, pos, pos + size);
  return output.view;
}

function grow(output: Output, pos: number, needed: number): void {
  if (needed > Capacity.Max) throw new Fault("LIMIT", `The value exceeds 2 GiB (${Capacity.Max})`);
  if (needed > output.scratch.bytes.length)
    output.scratch = withinEngineLimits(() => newStore(Math.min(needed * 2, Capacity.Max)));
  output.scratch.bytes.set(output.bytes.subarray(0, pos));
  useStore(output, output.scratch);
}

export function writeBytes(output: Output, pos: number, bytes: Uint8Array): number {
  reserve(output, pos, bytes.length);
  output.bytes.set(withinLength(bytes), pos);
  return pos + bytes.length;
}
