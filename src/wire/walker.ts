import { type Cursor, DEFAULTS, openCursor, passHead } from "../codec/internal.js";
import type { DecodeError } from "../format/errors.js";
import { overLimit, toDecodeError, toFault, truncated } from "../format/fault.js";
import { Kind } from "../format/lead.js";
import type { PathKey } from "../format/quote.js";
import { headSize, kindOf, lengthAt, numberAt } from "../format/read/head.js";
import { decodeUtf8 } from "../format/read/utf8.js";
import { toNumber } from "../format/to-number.js";

interface OpenContainer {
  readonly isMap: boolean;
  readonly children: number;
  /** How many children have been entered. */
  entered: number;
  /** In a map, where the latest key starts. */
  keyOffset: number;
}

/** Steps through values one header or scalar at a time, without recursion, and tracks the path for errors. */
export class Walker {
  readonly cursor: Cursor;
  /** The current item: where it starts, its lead byte, and the length in its head. It ends at `cursor.pos`. */
  offset = 0;
  lead = 0;
  kind: Kind = Kind.Nil;
  length = 0;
  depth = 0;
  private readonly open: OpenContainer[] = [];

  constructor(
    bytes: Uint8Array,
    private readonly maxDepth = Infinity,
  ) {
    this.cursor = openCursor(bytes, DEFAULTS);
  }

  private get hasChildren(): boolean {
    return (this.kind === Kind.Array || this.kind === Kind.Map) && this.length > 0;
  }

  /** Whether the current item completed a top-level value. */
  get atBoundary(): boolean {
    const { open, hasChildren } = this;
    while (!hasChildren && open.length > 0 && open[open.length - 1].entered === open[open.length - 1].children)
      open.pop();
    return open.length === 0 && !hasChildren;
  }

  /** Moves to the next item. False at the end of the bytes, if that falls between top-level values. */
  next(): boolean {
    const { cursor, open } = this;
    if (this.atBoundary && cursor.pos === cursor.end) return false;
    if (this.hasChildren) {
      const isMap = this.kind === Kind.Map;
      open.push({ isMap, children: isMap ? this.length * 2 : this.length, entered: 0, keyOffset: 0 });
    }
    const offset = cursor.pos;
    const parent = open[open.length - 1] as OpenContainer | undefined;
    if (parent && parent.entered++ % 2 === 0) parent.keyOffset = offset;
    this.offset = offset;
    this.depth = open.length;
    this.lead = passHead(cursor);
    this.kind = kindOf(this.lead);
    this.length = this.kind >= Kind.Str ? lengthAt(cursor.view, offset) : 0;
    if (this.kind === Kind.Array || this.kind === Kind.Map) {
      if (this.depth >= this.maxDepth) throw overLimit("maxDepth", this.maxDepth, offset);
    } else {
      if (this.length > cursor.end - cursor.pos) throw truncated(offset);
      cursor.pos += this.length;
    }
    return true;
  }

  /** The public error for a fault at the current item. `base` is where the bytes start in their stream. */
  errorFor(thrown: unknown, base = 0): DecodeError {
    const fault = toFault(thrown);
    for (const { isMap, entered, keyOffset } of this.open) {
      if (!isMap) fault.path.push(entered - 1);
      else if (entered % 2 === 0) fault.path.push(this.keyAt(keyOffset) ?? entered / 2 - 1);
    }
    return toDecodeError(fault, this.offset, base);
  }

  private keyAt(offset: number): PathKey | undefined {
    const { view, bytes } = this.cursor;
    const kind = kindOf(bytes[offset]);
    if (kind === Kind.Integer) return toNumber(numberAt(view, offset));
    const start = offset + headSize(bytes[offset]);
    if (kind !== Kind.Str && kind !== Kind.Bin) return undefined;
    return decodeUtf8(bytes, start, start + lengthAt(view, offset), kind === Kind.Str);
  }
}
