// The state of an encoding call: its buffers, which are kept between calls, and its checks for depth and cycles.

import { newStore, type WholeStore } from "../../format/bytes.js";
import { type Fault, overLimit, under } from "../../format/fault.js";
import { headSize } from "../../format/read/head.js";
import { type Output, useStore } from "../../format/write/output.js";
import { put16, put32, putMapHead } from "../../format/write/put.js";
import { DEFAULTS, type Settings } from "../options/settings.js";

const enum Tuning {
  FirstScratch = 8192,
  /** A scratch buffer that grew past this is released after its message. */
  MaxKeptScratch = 1 << 22,
  Slab = 1 << 16,
  /** A slab with less room than this is retired. */
  MinSlabRoom = 1024,
  /** For calls that nest through extensions. Deeper ones make their own sink. */
  MaxSpare = 3,
  /** Cycles are looked for only from this depth, so that ordinary data pays nothing for it. */
  WatchFrom = 16,
}

/** The state of one encoding call. Every call has its own, which is what makes encoders re-entrant. */
export interface Sink extends Output {
  isOpen: boolean;
  /** The position that counts as 0 for the caller. */
  origin: number;
  /** Under `pool`, the buffer that messages are written into one after another, and returned as views of. */
  slab: WholeStore;
  slabUsed: number;
  settings: Settings;
  /** Plain objects and arrays need not be asked for `toJSON`. */
  plain: boolean;
  /** They must be offered to the extensions. */
  offersAll: boolean;
  /** Where the last `undefined` of an entry was written, and the last ext whose payload depends on its position. */
  undefinedAt: number;
  placedAt: number;
  /** The open containers by depth, from `Tuning.WatchFrom` down, for cycle detection. */
  ancestors: unknown[] | undefined;
  /** Set by snugpack/schema while an untagged union tries its members. */
  trial: unknown;
}

/** Writes `value` at `pos` and returns the position after it. `depth` is the number of containers around it. */
export type Write<T> = (sink: Sink, pos: number, value: T, depth: number) => number;

/** The sink that was opened last. A call that does not nest just uses it again, which costs less than a `pop` and a `push`. */
let latest: Sink | undefined;
const spareSinks: Sink[] = [];

function newSink(): Sink {
  const scratch = newStore(Tuning.FirstScratch);
  // Every field is spelled out, since V8 keeps those that are added later outside the object.
  return {
    bytes: scratch.bytes,
    view: scratch.view,
    capacity: Tuning.FirstScratch,
    scratch,
    isOpen: false,
    origin: 0,
    slab: newStore(0),
    slabUsed: 0,
    settings: DEFAULTS,
    plain: true,
    offersAll: false,
    undefinedAt: -1,
    placedAt: -1,
    ancestors: undefined,
    trial: undefined,
  };
}

/** Storing a reference to an object costs the collector's bookkeeping, so a sink is changed only where it differs. */
export function openSink(settings: Settings, usesSlab = false): Sink {
  if (latest === undefined || latest.isOpen) latest = spareSinks.pop() ?? newSink();
  const sink = latest;
  if (sink.settings !== settings) sink.settings = settings;
  sink.plain = !settings.useToJSON;
  sink.offersAll = settings.extensions?.seesPlainValues === true;
  sink.placedAt = -1;
  // A slab that its user transferred away has length 0, and is replaced here too.
  if (usesSlab && sink.slab.bytes.length - sink.slabUsed < Tuning.MinSlabRoom) {
    sink.slab = newStore(Tuning.Slab);
    sink.slabUsed = 0;
  }
  // A message that outgrows the slab moves to the scratch buffer.
  const store = usesSlab ? sink.slab : sink.scratch;
  if (sink.bytes !== store.bytes) useStore(sink, store);
  sink.origin = usesSlab ? sink.slabUsed : 0;
  sink.isOpen = true;
  return sink;
}

/** A sink for a caller that keeps it, and never closes it. */
export function takeSink(settings: Settings): Sink {
  const sink = openSink(settings);
  latest = undefined;
  return sink;
}

/** The message that ends at `end`, in memory that will not be written to again. */
export function takeMessage(sink: Sink, end: number): Uint8Array<ArrayBuffer> {
  const { origin, bytes } = sink;
  // Messages start at multiples of 8, so that aligned payloads are aligned in memory too. One that has outgrown a
  // used slab retires it.
  if (origin > 0 || bytes === sink.slab.bytes) sink.slabUsed = Math.min(end + 7, Tuning.Slab) & ~7;
  if (bytes !== sink.slab.bytes) return bytes.slice(origin, end);
  return new Uint8Array(sink.slab.buffer, origin, end - origin);
}

/** Drops references to the caller's objects, and keeps the sink for reuse. */
export function closeSink(sink: Sink): void {
  sink.ancestors = undefined;
  sink.trial = undefined;
  // A context may be large.
  if (sink.settings.context !== undefined) sink.settings = DEFAULTS;
  sink.isOpen = false;
  if (sink.capacity > Tuning.MaxKeptScratch) latest = newSink();
  else if (sink !== latest && spareSinks.length < Tuning.MaxSpare) spareSinks.push(sink);
}

/** Lowers the count of the map from `pos` to `end`, and returns its new end. */
export function recount({ bytes, view, placedAt }: Sink, pos: number, end: number, count: number): number {
  const start = pos + headSize(bytes[pos]);
  // A shorter head would move a payload that was aligned by its position.
  if (placedAt > pos && start > pos + 1) (start > pos + 3 ? put32 : put16)(view, pos, bytes[pos], count);
  else if (putMapHead(view, pos, count) < start) {
    const newStart = pos + headSize(bytes[pos]);
    bytes.copyWithin(newStart, start, end);
    return end - start + newStart;
  }
  return end;
}

/** Checks `maxDepth` and looks for a cycle. Called on entering each container. */
export function descend(sink: Sink, container: unknown, depth: number): void {
  if (depth >= Tuning.WatchFrom || depth >= sink.settings.maxDepth) watch(sink, container, depth);
}

function watch(sink: Sink, container: unknown, depth: number): void {
  const { maxDepth } = sink.settings;
  sink.ancestors ??= [];
  // Floyd's cycle detection: compare with the ancestor at half the depth. `inside` changes the fault to a CYCLE.
  if (depth >= maxDepth || sink.ancestors[depth >> 1] === container) throw overLimit("maxDepth", maxDepth);
  sink.ancestors[depth] = container;
}

/** Records that the failure lies under `key` of `container`. If it has passed that container before, it is a cycle. */
export function inside(thrown: unknown, container: unknown, key: unknown, index?: number): Fault {
  const fault = under(thrown, key, index);
  fault.trail = [container, ...(fault.trail ?? [])];
  const period = fault.trail.indexOf(container, 1);
  if (period > 0) {
    fault.code = "CYCLE";
    fault.reason = "The value contains itself";
    fault.hint = "use snugpack/graph";
    fault.path.length = Math.min(period, fault.path.length);
  }
  return fault;
}
