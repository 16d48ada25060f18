// Reads a graph: first every node's head, which makes an empty object, then the bodies, which may refer to any node.

import { type Cursor, charge, decodeWhole, type Extensions, fillObject, readValue } from "../codec/internal.js";
import type { BytesLike } from "../format/bytes.js";
import { EXT_TIMESTAMP } from "../format/ext-data.js";
import { duplicateKey, Fault, overLimit, toFault } from "../format/fault.js";
import { Heap } from "../format/heap.js";
import { Kind } from "../format/lead.js";
import { createEmpty, decodeLeaf, defineProperty, makeSparse, mayHaveProperty, misplacedProperty } from "./create.js";
import { corrupt, Ext, isIndex, NodeKind, VERSION } from "./format.js";
import { decodeExt, enter, type Head, malformedNode, noSuchNode, readHead, readHeader } from "./heads.js";
import { type DecodeGraphOptions, readDecodeOptions, type UserTypes } from "./options.js";

/**
 * Decodes what `encodeGraph` wrote.
 *
 * @example
 * const team = decodeGraph(bytes, { classes: { Team, Member } });
 */
export function decodeGraph<Context = undefined>(bytes: BytesLike, options?: DecodeGraphOptions<Context>): unknown {
  const { settings, types } = readDecodeOptions(options);
  const reader = new GraphReader(types);
  settings.extensions = reader;
  return decodeWhole(bytes, settings, (cursor) => reader.read(cursor));
}

/** Everything but the nodes' own bodies is read by the plain decoder, with this as its extensions. */
class GraphReader implements Extensions {
  readonly seesPlainValues = false;
  readonly readsInPlace = true;
  private nodes: unknown[] = [];
  private heads: Head[] = [];
  private cursor!: Cursor;

  constructor(private readonly types: UserTypes) {}

  tryToEncode(): null {
    return null;
  }

  decoderFor(type: number): ((data: Uint8Array, type: number) => unknown) | undefined {
    return type === EXT_TIMESTAMP ? undefined : this.decodeExt;
  }

  read(cursor: Cursor): unknown {
    this.cursor = cursor;
    try {
      checkHeader(cursor);
      this.heads = new Array(enter(cursor, Kind.Array));
      const { heads } = this;
      this.nodes = new Array(heads.length);
      for (let i = 0; i < heads.length; i++) heads[i] = this.makeNode(cursor, i);
      const offset = cursor.pos;
      if (enter(cursor, Kind.Array) !== heads.length) throw corrupt("unequal numbers of heads and bodies", offset);
      for (let i = 0; i < heads.length; i++) this.readBody(cursor, this.nodes[i] as object, heads[i]);
      return readValue(cursor, 0);
    } catch (thrown) {
      // The decoder wraps whatever an extension throws, our own faults included.
      const fault = toFault(thrown);
      throw fault.cause instanceof Fault
        ? Object.assign(fault.cause, { path: fault.path, offset: fault.offset })
        : fault;
    } finally {
      // A large list lives in the old heap, where it would keep a discarded graph alive until a full collection.
      this.nodes.fill(undefined);
    }
  }

  private readonly nodeAt = (index: number): unknown => {
    if (!(index < this.nodes.length)) throw noSuchNode();
    return this.nodes[index];
  };

  private readonly bufferAt = (index: number): unknown => {
    if (this.heads[index]?.kind !== NodeKind.ArrayBuffer) throw corrupt("a reference to no earlier buffer");
    return this.nodes[index];
  };

  private readonly decodeExt = (data: Uint8Array, type: number): unknown => {
    // The decoder has counted an instance, but these exts are references and primitives.
    this.cursor.memory += type === Ext.Reference || type === Ext.Undefined ? -Heap.Instance : data.length;
    return decodeExt(data, type, this.nodeAt);
  };

  private makeNode(cursor: Cursor, index: number): Head {
    const offset = cursor.pos;
    const head = readHead(cursor, this.types.classes, this.bufferAt);
    if (head.kind === NodeKind.Array && head.registered) throw malformedNode(offset);
    this.nodes[index] =
      head.kind === NodeKind.Leaf ? decodeLeaf(head, this.types, offset) : createEmpty(head, head.details[1], offset);
    return head;
  }

  private readBody(cursor: Cursor, object: object, head: Head): void {
    const { kind } = head;
    const offset = cursor.pos;
    if (kind === NodeKind.Object && !head.registered) {
      fillObject(cursor, object as Record<string, unknown>, 0, enter(cursor, Kind.Map), 1);
    } else if (kind === NodeKind.Array) {
      for (let left = enter(cursor, Kind.Array); left > 0; left--) (object as unknown[]).push(readValue(cursor, 1));
    } else if (kind === NodeKind.Map || kind === NodeKind.Set) {
      const count = enter(cursor, Kind.Array) - 1;
      if (count < 0 || (kind === NodeKind.Map && count % 2 === 1)) throw corrupt("a malformed Map or Set", offset);
      const { maxMapLength, rejectDuplicateKeys } = cursor.settings;
      if (kind === NodeKind.Map && count / 2 > maxMapLength) throw overLimit("maxMapLength", maxMapLength, offset);
      charge(cursor, (kind === NodeKind.Map ? count / 2 : count) * Heap.MapEntry, offset);
      readProperties(cursor, object, head);
      // The built-in methods, since a registered class's own may need properties that are not there yet.
      if (kind === NodeKind.Set) for (let i = 0; i < count; i++) Set.prototype.add.call(object, readValue(cursor, 1));
      else
        for (let i = 0; i < count; i += 2) Map.prototype.set.call(object, readValue(cursor, 1), readValue(cursor, 1));
      if (rejectDuplicateKeys && kind === NodeKind.Map && Reflect.get(Map.prototype, "size", object) < count / 2)
        throw duplicateKey(offset);
    } else {
      readProperties(cursor, object, head);
    }
  }
}

/** Checks the version before anything that a later one might change. */
function checkHeader(cursor: Cursor): void {
  const header = readHeader(cursor);
  if (header?.type === Ext.ChangeHeader || header?.type === Ext.SnapshotHeader)
    throw new Fault("WRONG_KIND", "The input is from a ChangeEncoder", 0, "use a ChangeDecoder");
  if (header?.type !== Ext.Header)
    throw new Fault("WRONG_KIND", "The input is not a graph", 0, "use decode for plain MessagePack");
  if (header.version !== VERSION) {
    const reason = `The graph has format version ${header.version}, and this release reads version ${VERSION}`;
    throw new Fault("UNKNOWN_VERSION", reason, 1);
  }
  if (header.parts !== 4) throw corrupt(`${header.parts} parts, not 4`, 0);
}

function readProperties(cursor: Cursor, object: object, head: Head): void {
  const offset = cursor.pos;
  const count = enter(cursor, Kind.Map);
  const length = head.kind === NodeKind.KeyedArray ? (head.details[0] as number) : undefined;
  if (count === 0 && length === undefined) return;
  const properties = fillObject(cursor, {}, 0, count, 1) as Record<string, unknown>;
  const names = Object.keys(properties);
  if (!names.every((name) => mayHaveProperty(head, name))) throw misplacedProperty(offset);
  if (length === undefined ? names.length > 0 && isIndex(names[0]) : length > names.length * 4 + 16) {
    charge(cursor, Heap.Map + names.length * Heap.TableEntry, offset);
    makeSparse(object);
  }
  if (length !== undefined) (object as unknown[]).length = length;
  for (const name of names) defineProperty(object, head, name, properties[name]);
}
