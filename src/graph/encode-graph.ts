// Writes a graph in two passes. The first walks the objects and writes a draft. The second (splice.ts) copies the draft
// into its final order, now that it is known which objects are shared.

import { DEFAULTS } from "../codec/options/settings.js";
import { putDate } from "../codec/values/timestamp.js";
import { closeSink, openSink, type Sink } from "../codec/write/sink.js";
import { writeValue } from "../codec/write/value.js";
import { Fault, toEncodeError, toFault, under } from "../format/fault.js";
import { Size } from "../format/lead.js";
import type { PathKey } from "../format/quote.js";
import { reserve } from "../format/write/output.js";
import { putArrayHead, putByte, putExtHead, putMapHead } from "../format/write/put.js";
import { classNameOf } from "./classes.js";
import { type Description, denseItemsOf, describe, entriesOf, membersOf } from "./describe.js";
import { Ext, MAX_INLINE_DEPTH, NodeKind, VERSION } from "./format.js";
import { type EncodeGraphOptions, readEncodeOptions } from "./options.js";
import { pathTo } from "./path.js";
import { writePrimitive, writeReference, writeString } from "./primitives.js";
import { type Span, Splicer } from "./splice.js";

interface Node extends Span {
  readonly value: object;
  readonly className: string | undefined;
  readonly description: Description;
  /** Its index in `bounds`, if it was written in place before it turned out to be shared. */
  readonly inPlace: number | undefined;
}

const PLAIN_OBJECT: Description = { kind: NodeKind.Object, details: [], names: [] };
const PLAIN_ARRAY: Description = { kind: NodeKind.Array, details: [], names: [] };

/**
 * Encodes what `structuredClone` can copy, with cycles and shared references. `decodeGraph` reads the result.
 *
 * @example
 * const bytes = encodeGraph(team, { classes: { Team, Member } });
 */
export function encodeGraph(value: unknown, options?: EncodeGraphOptions): Uint8Array<ArrayBuffer> {
  const classNames = readEncodeOptions(options, "encodeGraph");
  return withSink((sink) => new GraphWriter(sink, classNames).run(value));
}

/** Lends `write` a sink, and turns whatever it throws into an `EncodeError`. */
export function withSink(write: (sink: Sink) => Uint8Array<ArrayBuffer>): Uint8Array<ArrayBuffer> {
  const sink = openSink(DEFAULTS);
  try {
    return write(sink);
  } catch (thrown) {
    throw toEncodeError(thrown);
  } finally {
    closeSink(sink);
  }
}

class GraphWriter {
  /** For an object written in place, its index in `bounds`. For a node (stored by reference), `~` its number. */
  private readonly seen = new Map<object, number>();
  /** The start and the end of each object written in place. A plain array costs up to a tenth more time. */
  private bounds = new Int32Array(256);
  private boundsUsed = 0;
  private readonly nodes: Node[] = [];

  constructor(
    private readonly sink: Sink,
    private readonly classNames: ReadonlyMap<object, string>,
  ) {}

  run(root: unknown): Uint8Array<ArrayBuffer> {
    const { sink, nodes } = this;
    let pos = this.write(0, root, 0);
    const rootSpan: Span = { start: 0, end: pos, node: -1, place: 0, after: 0 };
    // The list grows during the loop.
    for (const node of nodes) {
      if (node.inPlace !== undefined) continue;
      try {
        node.start = pos;
        pos = node.end = this.writeBody(pos, node);
      } catch (thrown) {
        const fault = toFault(thrown);
        fault.path = pathTo(root, node.value).concat(fault.path);
        throw fault;
      }
    }
    for (const node of nodes)
      if (node.inPlace !== undefined)
        [node.start, node.end] = [this.bounds[node.inPlace], this.bounds[node.inPlace + 1]];

    const start = pos;
    const splicer = new Splicer(sink, [rootSpan, ...nodes]);
    const view = reserve(sink, pos, 4 + Size.MaxHead);
    pos = putByte(view, putExtHead(view, putArrayHead(view, pos, 4), Ext.Header, 1), VERSION);
    pos = putArrayHead(view, pos, nodes.length);
    for (const node of nodes) pos = this.writeHead(pos, node);
    pos = this.arrayHead(pos, nodes.length);
    // A Date that turned out to be shared was drafted as a timestamp. As a node, it has its time in its head.
    for (const node of nodes)
      pos =
        node.inPlace !== undefined && node.description.kind === NodeKind.Date
          ? this.mapHead(pos, 0)
          : splicer.append(pos, node);
    pos = splicer.append(pos, rootSpan);
    return sink.bytes.slice(start, pos);
  }

  private write(pos: number, value: unknown, depth: number): number {
    return typeof value === "object" && value !== null
      ? this.writeObject(pos, value, depth)
      : writePrimitive(this.sink, pos, value);
  }

  private writeObject(pos: number, value: object, depth: number): number {
    const { seen } = this;
    const known = seen.get(value);
    if (known !== undefined) return writeReference(this.sink, pos, known < 0 ? ~known : this.share(value, known));

    const prototype = Object.getPrototypeOf(value);
    const isObject = prototype === Object.prototype;
    const isArray = !isObject && prototype === Array.prototype && denseItemsOf(value as unknown[]) !== undefined;
    const isDate = prototype === Date.prototype && !Number.isNaN((value as Date).getTime());
    if (!(isObject || isArray || isDate)) return writeReference(this.sink, pos, this.addSpecial(value));
    if (depth >= MAX_INLINE_DEPTH && !isDate)
      return writeReference(this.sink, pos, this.add(value, isObject ? PLAIN_OBJECT : PLAIN_ARRAY));
    const index = this.addBounds(pos);
    seen.set(value, index);
    let end: number;
    if (isObject) end = this.writeProperties(pos, Object.keys(value), Object.values(value), depth);
    else if (isArray)
      end = this.writeItems(this.arrayHead(pos, (value as unknown[]).length), value as unknown[], depth);
    else end = putDate(reserve(this.sink, pos, Size.MaxTimestamp), pos, value as Date);
    this.bounds[index + 1] = end;
    return end;
  }

  private addBounds(start: number): number {
    const index = this.boundsUsed;
    if (index === this.bounds.length) {
      const larger = new Int32Array(index * 2);
      larger.set(this.bounds);
      this.bounds = larger;
    }
    this.bounds[index] = start;
    this.boundsUsed += 2;
    return index;
  }

  /** Returns the number of the new node. */
  private add(value: object, description: Description, className?: string, inPlace?: number): number {
    const node = this.nodes.length;
    this.nodes.push({ start: 0, end: 0, node, place: 0, after: 0, value, className, description, inPlace });
    this.seen.set(value, ~node);
    return node;
  }

  /** Makes a node of an object that was written in place and has now been reached again. */
  private share(value: object, index: number): number {
    const description =
      value instanceof Date ? describe(value, false) : Array.isArray(value) ? PLAIN_ARRAY : PLAIN_OBJECT;
    return this.add(value, description, undefined, index);
  }

  private addSpecial(value: object): number {
    const className = classNameOf(value, this.classNames);
    const description = describe(value, className !== undefined);
    // A view is made from its buffer, which must therefore be the earlier node.
    const buffer = description.kind === NodeKind.View ? (description.details[1] as object) : undefined;
    if (buffer && !this.seen.has(buffer)) this.addSpecial(buffer);
    return this.add(value, description, className);
  }

  private writeHead(pos: number, { description: { kind, details }, className }: Node): number {
    if (details.length === 0 && className === undefined) return this.write(pos, kind, 0);
    let end = this.arrayHead(pos, 2 + details.length);
    for (const part of [kind, className ?? null, ...details]) {
      end =
        kind === NodeKind.ArrayBuffer && part instanceof Uint8Array
          ? writeValue(this.sink, end, part, 0)
          : this.write(end, part, 0);
    }
    return end;
  }

  private writeBody(pos: number, { value, className, description }: Node): number {
    const { kind } = description;
    if (kind === NodeKind.Array)
      return this.writeItems(this.arrayHead(pos, (value as unknown[]).length), value as unknown[], 0);
    const names = description === PLAIN_OBJECT ? Object.keys(value) : description.names;
    const values = names.map((name) => (value as Record<string, unknown>)[name]);
    if (kind !== NodeKind.Map && kind !== NodeKind.Set) return this.writeProperties(pos, names, values, 0);

    const isRegistered = className !== undefined;
    const items: unknown[] = [];
    if (kind === NodeKind.Map) for (const [key, item] of entriesOf(value, isRegistered)) items.push(key, item);
    else for (const item of membersOf(value, isRegistered)) items.push(item);
    const start = this.writeProperties(this.arrayHead(pos, 1 + items.length), names, values, 0);
    try {
      return this.writeItems(start, items, 0);
    } catch (thrown) {
      const fault = toFault(thrown);
      const entry = (fault.path[0] as number) >> 1;
      if (kind === NodeKind.Map)
        fault.path[0] = ["string", "number"].includes(typeof items[entry * 2]) ? (items[entry * 2] as PathKey) : entry;
      throw fault;
    }
  }

  private writeItems(pos: number, items: readonly unknown[], depth: number): number {
    const count = items.length;
    let end = pos;
    let index = 0;
    try {
      for (; index < count; index++) end = this.write(end, items[index], depth + 1);
    } catch (thrown) {
      throw under(thrown, index);
    }
    return end;
  }

  private writeProperties(pos: number, names: readonly string[], values: readonly unknown[], depth: number): number {
    if (values.length !== names.length) throw new Fault("INVALID_DATA", "A getter changed the keys");
    let end = this.mapHead(pos, names.length);
    let index = 0;
    try {
      for (; index < names.length; index++) {
        end = writeString(this.sink, end, names[index]);
        end = this.write(end, values[index], depth + 1);
      }
    } catch (thrown) {
      throw under(thrown, names[index]);
    }
    return end;
  }

  private arrayHead(pos: number, count: number): number {
    return putArrayHead(reserve(this.sink, pos, Size.MaxHead), pos, count);
  }

  private mapHead(pos: number, count: number): number {
    return putMapHead(reserve(this.sink, pos, Size.MaxHead), pos, count);
  }
}
