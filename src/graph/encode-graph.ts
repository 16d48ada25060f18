// Writes a graph in two passes. The first walks the objects and writes a draft. The second (splice.ts) copies the draft
// into its final order, now that it is known which objects are shared.

import { closeSink, DEFAULTS, openSink, putDate, type Sink, writeValue } from "../codec/internal.js";
import { toEncodeError, toFault, under } from "../format/fault.js";
import { Size } from "../format/lead.js";
import type { PathKey } from "../format/quote.js";
import { reserve } from "../format/write/output.js";
import { putArrayHead, putByte, putExtHead, putMapHead } from "../format/write/put.js";
import { classNameOf } from "./classes.js";
import { changedKeys, type Description, describe, entriesOf, isDense, isStandIn, membersOf } from "./describe.js";
import { Ext, MAX_INLINE_DEPTH, NodeKind, VERSION } from "./format.js";
import { type EncodeGraphOptions, type Encoding, readEncodeOptions } from "./options.js";
import { childrenOf, pathTo } from "./path.js";
import { writePrimitive, writeReference, writeString } from "./primitives.js";
import { isReplaceable, Replacer } from "./replacer.js";
import { type Span, Splicer } from "./splice.js";
import { overlap, type Place, slicesOf } from "./views.js";

interface Node extends Span {
  readonly value: object;
  readonly className: string | undefined;
  description: Description;
  /** Those of an array that has been read already, since a getter must not run again. */
  values: readonly unknown[] | undefined;
  /** Its index in `bounds`, if it was written in place before it turned out to be shared. */
  readonly inPlace: number | undefined;
}

/** A view whose buffer has not been reached so far. */
interface LooseView {
  readonly node: Node;
  readonly place: Place;
  /** An empty node in front of it, which can become its buffer. Those that do not are stored as empty objects. */
  readonly spare: Node;
}

const PLAIN_OBJECT: Description = { kind: NodeKind.Object, details: [], names: [] };
const PLAIN_ARRAY: Description = { kind: NodeKind.Array, details: [], names: [] };

/**
 * Encodes what `structuredClone` can copy, with cycles and shared references. `decodeGraph` reads the result.
 *
 * @example
 * const bytes = encodeGraph(team, { classes: { Team, Member } });
 */
export function encodeGraph<Context = undefined>(
  value: unknown,
  options?: EncodeGraphOptions<Context>,
): Uint8Array<ArrayBuffer> {
  const encoding = readEncodeOptions(options);
  return withSink((sink) => new GraphWriter(sink, encoding).run(value));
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
  /** The nodes whose bodies are drafted after the root. */
  private readonly queue: Node[] = [];
  private readonly looseViews = new Map<object, LooseView[]>();
  private lastLooseView: LooseView | undefined;
  private readonly replacer: Replacer;

  constructor(
    private readonly sink: Sink,
    private readonly encoding: Encoding,
  ) {
    this.replacer = new Replacer(encoding);
  }

  run(root: unknown): Uint8Array<ArrayBuffer> {
    const { sink, nodes } = this;
    let pos = this.write(0, root, 0);
    const rootSpan: Span = { start: 0, end: pos, node: -1, place: 0, after: 0 };
    // The list grows during the loop.
    for (const node of this.queue) {
      try {
        node.start = pos;
        pos = node.end = this.writeBody(pos, node);
      } catch (thrown) {
        const fault = toFault(thrown);
        fault.path = this.pathTo(root, node).concat(fault.path);
        throw fault;
      }
    }
    for (const views of this.looseViews.values()) this.sliceBuffer(views);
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

  private pathTo(root: unknown, { value }: Node): PathKey[] {
    const { replacer } = this;
    const storedIn = (parent: object) =>
      Array.from(childrenOf(parent), ([key, child]): [unknown, unknown] => [key, replacer.resultFor(child)]);
    return pathTo(replacer.resultFor(root), value, storedIn);
  }

  private write(pos: number, value: unknown, depth: number): number {
    if (!isReplaceable(value)) return writePrimitive(this.sink, pos, value);
    const known = this.seen.get(value);
    if (known !== undefined) return this.writeAgain(pos, value, known);
    const prototype = Object.getPrototypeOf(value);
    return typeof value === "object" && !this.replacer.mayReplace(value, prototype)
      ? this.writeObject(pos, value, prototype, depth)
      : this.writeAsItIs(pos, this.replacer.resolve(value), depth);
  }

  private writeAsItIs(pos: number, value: unknown, depth: number): number {
    if (typeof value !== "object" || value === null) return writePrimitive(this.sink, pos, value);
    const known = this.seen.get(value);
    return known === undefined
      ? this.writeObject(pos, value, Object.getPrototypeOf(value), depth)
      : this.writeAgain(pos, value, known);
  }

  private writeAgain(pos: number, value: object, known: number): number {
    return writeReference(this.sink, pos, known < 0 ? ~known : this.share(value, known).node);
  }

  private writeObject(pos: number, value: object, prototype: object | null, depth: number): number {
    const { seen, sink } = this;
    const isObject = prototype === Object.prototype;
    const items = prototype === Array.prototype && Array.isArray(value) ? Object.values(value) : undefined;
    const isArray = items !== undefined && isDense(value as unknown[], items);
    const isDate = prototype === Date.prototype && !Number.isNaN((value as Date).getTime());
    const isPlain = isObject || isArray;
    if (isPlain ? depth >= MAX_INLINE_DEPTH : !isDate) {
      const node = isPlain ? this.add(value, isObject ? PLAIN_OBJECT : PLAIN_ARRAY) : this.addSpecial(value);
      node.values = items;
      return writeReference(sink, pos, node.node);
    }
    const index = this.addBounds(pos);
    seen.set(value, index);
    let end: number;
    if (isObject) end = this.writeProperties(pos, Object.keys(value), Object.values(value), depth);
    else if (items) end = this.writeItems(this.arrayHead(pos, items.length), items, depth);
    else end = putDate(reserve(sink, pos, Size.MaxTimestamp), pos, value as Date);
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

  /** `number` is that of a spare node to replace. */
  private add(
    value: object,
    description: Description,
    className?: string,
    inPlace?: number,
    number = this.nodes.length,
  ): Node {
    const node = {
      start: 0,
      end: 0,
      node: number,
      place: 0,
      after: 0,
      value,
      className,
      description,
      values: undefined,
      inPlace,
    };
    this.nodes[number] = node;
    this.seen.set(value, ~number);
    if (inPlace === undefined) this.queue.push(node);
    return node;
  }

  /** Makes a node of an object that was written in place and has now been reached again. */
  private share(value: object, index: number): Node {
    const description =
      value instanceof Date ? describe(value, false) : Array.isArray(value) ? PLAIN_ARRAY : PLAIN_OBJECT;
    return this.add(value, description, undefined, index);
  }

  private addSpecial(value: object): Node {
    const className = isStandIn(value) ? undefined : classNameOf(value, this.encoding.classNames);
    const description = describe(value, className !== undefined);
    if (description.place) return this.addView(value, description, description.place, className);
    // A buffer that is reached after its views is stored whole after all.
    const spare = this.looseViews.get(value)?.[0].spare;
    if (spare) this.looseViews.delete(value);
    return this.add(value, description, className, undefined, spare?.node);
  }

  /** A view is made from its buffer, which must be an earlier node, but its slice is known only at the end. */
  private addView(view: object, description: Description, place: Place, className: string | undefined): Node {
    const { buffer } = place;
    if (place.isWhole && !this.seen.has(buffer) && classNameOf(buffer, this.encoding.classNames) !== undefined)
      this.addSpecial(buffer);
    if (this.seen.has(buffer)) return this.add(view, description, className);
    const last = this.lastLooseView;
    const spare = last && overlap(last.place, place) ? last.spare : this.add({}, PLAIN_OBJECT);
    this.lastLooseView = { node: this.add(view, description, className), place, spare };
    const siblings = this.looseViews.get(buffer) ?? [];
    siblings.push(this.lastLooseView);
    this.looseViews.set(buffer, siblings);
    return this.lastLooseView.node;
  }

  private sliceBuffer(views: LooseView[]): void {
    for (const [slice, group] of slicesOf(views)) {
      const { spare } = group.reduce((first, view) => (view.node.node < first.node.node ? view : first));
      spare.description = describe(slice, false);
      for (const { node, place } of group) {
        const [name, , , length] = node.description.details;
        node.description = { ...node.description, details: [name, spare.value, slice.offsetOf(place), length] };
      }
    }
  }

  private writeHead(pos: number, { description: { kind, details }, className }: Node): number {
    if (details.length === 0 && className === undefined) return this.writeAsItIs(pos, kind, 0);
    let end = this.arrayHead(pos, 2 + details.length);
    for (const part of [kind, className ?? null, ...details])
      end = part instanceof Uint8Array ? writeValue(this.sink, end, part, 0) : this.writeAsItIs(end, part, 0);
    return end;
  }

  private writeBody(pos: number, { value, className, description, values: known }: Node): number {
    const { kind } = description;
    if (kind === NodeKind.Array && known) return this.writeItems(this.arrayHead(pos, known.length), known, 0);
    const names = description === PLAIN_OBJECT ? Object.keys(value) : description.names;
    const values = known ?? names.map((name) => (value as Record<string, unknown>)[name]);
    if (kind !== NodeKind.Map && kind !== NodeKind.Set) return this.writeProperties(pos, names, values, 0);

    const isRegistered = className !== undefined;
    const items: unknown[] = [];
    if (kind === NodeKind.Map) for (const [key, item] of entriesOf(value, isRegistered)) items.push(key, item);
    else for (const item of membersOf(value, isRegistered)) items.push(item);
    const start = this.writeProperties(this.arrayHead(pos, 1 + items.length), names, values, 0);
    let end: number;
    try {
      end = this.writeItems(start, items, 0);
    } catch (thrown) {
      const fault = toFault(thrown);
      const entry = (fault.path[0] as number) >> 1;
      if (kind === NodeKind.Map)
        fault.path[0] = ["string", "number"].includes(typeof items[entry * 2]) ? (items[entry * 2] as PathKey) : entry;
      throw fault;
    }
    this.replacer.checkDistinct(() => (kind === NodeKind.Map ? items.filter((_, i) => i % 2 === 0) : items));
    return end;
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
    if (values.length !== names.length) throw changedKeys();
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
