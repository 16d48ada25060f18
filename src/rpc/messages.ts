// The three kinds of message on the wire. Their envelope is written and read here, so that no codec option or extension
// can change it.

import {
  beginMessage,
  type Cursor,
  encodeWhole,
  passHead,
  readValue,
  type Settings,
  type Sink,
  writeBuiltIn,
  writeValue,
} from "../codec/internal.js";
import { Fault, toDecodeError } from "../format/fault.js";
import { Kind, Lead, Size } from "../format/lead.js";
import { headSize, kindOf, lengthAt, numberAt } from "../format/read/head.js";
import { readUtf8 } from "../format/read/utf8.js";
import { reserve, writeBytes } from "../format/write/output.js";
import { putArrayHead, putNumber } from "../format/write/put.js";
import { writeStr } from "../format/write/utf8.js";

export const enum Type {
  Request = 0,
  Response = 1,
  Notification = 2,
}

function writeEnvelope(sink: Sink, pos: number, type: Type, id: number | undefined): number {
  const view = reserve(sink, pos, 2 + Size.MaxHead);
  const end = putNumber(view, putArrayHead(view, pos, id === undefined ? 3 : 4), type);
  return id === undefined ? end : putNumber(view, end, id);
}

/** A request or, without an id, a notification. A router passes the `encodedParams` that it received. */
export function encodeCall(
  settings: Settings,
  id: number | undefined,
  method: string,
  params: readonly unknown[],
  encodedParams?: Uint8Array,
): Uint8Array {
  return encodeWhole(params, settings, (sink, pos) => {
    if (typeof method !== "string" || !Array.isArray(params))
      throw new Fault("INVALID_ARGUMENT", "A call needs the method's name and an array of params");
    const start = writeEnvelope(sink, pos, id === undefined ? Type.Notification : Type.Request, id);
    const end = writeStr(sink, start, method, settings.compatibilityMode);
    reserve(sink, end, Size.MaxHead);
    return encodedParams ? writeBytes(sink, end, encodedParams) : writeBuiltIn(sink, end, params, 1);
  });
}

/** A router passes the error and the result that it received as `encoded`. */
export function encodeResponse(
  settings: Settings,
  id: number,
  error: unknown,
  result: unknown,
  encoded?: Uint8Array,
): Uint8Array {
  return encodeWhole(result, settings, (sink, pos) => {
    const start = writeEnvelope(sink, pos, Type.Response, id);
    return encoded ? writeBytes(sink, start, encoded) : writeValue(sink, writeValue(sink, start, error, 1), result, 1);
  });
}

/** A received value, with as much of its envelope as is valid. Its body can be read only until its chunk is reused. */
export class Message {
  type: number | undefined = undefined;
  id: number | undefined = undefined;
  method: string | undefined = undefined;
  /** Whether it has all the parts of its type, and no more. */
  isValid = false;
  /** The estimated heap of its body, as far as that has been decoded. */
  memory = 0;
  /** Where the params, or the error and the result, start. */
  private body = 0;

  /** The value from `start` to `end` is known to be well-formed MessagePack. */
  constructor(
    private readonly cursor: Cursor,
    readonly start: number,
    readonly end: number,
  ) {
    cursor.pos = start;
    const count = kindOf(passHead(cursor)) === Kind.Array ? lengthAt(cursor.view, start) : 0;
    if (count < 2) return;
    this.type = this.readUint();
    if (this.type === Type.Request || this.type === Type.Response) this.id = this.readUint();
    else if (this.type !== Type.Notification) return;
    if (count !== (this.type === Type.Notification ? 3 : 4) || (count === 4 && this.id === undefined)) return;
    if (this.type !== Type.Response) {
      this.method = this.readName();
      if (this.method === undefined) return;
    }
    this.body = cursor.pos;
    // Some routers send nil for no params.
    this.isValid = this.type === Type.Response || this.startsWithNil || kindOf(cursor.bytes[this.body]) === Kind.Array;
  }

  get size(): number {
    return this.end - this.start;
  }

  get bytes(): Uint8Array {
    return this.cursor.bytes.subarray(this.start, this.end);
  }

  /** Whether the body starts with nil: a call has no params, or a response has no error. */
  get startsWithNil(): boolean {
    return this.cursor.bytes[this.body] === Lead.Nil;
  }

  /** `heldMemory` is the part of `maxMemory` that other calls have taken. */
  params(heldMemory: number): unknown[] {
    return this.startsWithNil ? [] : (this.decodeAt(this.body, heldMemory) as unknown[]);
  }

  get paramCount(): number {
    return this.startsWithNil ? 0 : lengthAt(this.cursor.view, this.body);
  }

  /** The first param if it is a number or a str, and otherwise null. The protocol's own methods need no more. */
  idOrName(): number | bigint | string | null {
    if (this.paramCount === 0) return null;
    const { cursor, body } = this;
    const pos = body + headSize(cursor.bytes[body]);
    const kind = kindOf(cursor.bytes[pos]);
    if (kind === Kind.Integer || kind === Kind.Float) return numberAt(cursor.view, pos);
    cursor.pos = pos;
    return kind === Kind.Str ? (this.readName() ?? null) : null;
  }

  /** A response's error if it has one, or else its result. */
  outcome(): unknown {
    return this.decodeAt(this.startsWithNil ? this.body + 1 : this.body, 0);
  }

  /** The params, or the error and the result, for a router to pass on. */
  encodedBody(): Uint8Array {
    const hasNoParams = this.type !== Type.Response && this.startsWithNil;
    return hasNoParams ? Uint8Array.of(Lead.FixArray) : this.cursor.bytes.subarray(this.body, this.end);
  }

  private decodeAt(pos: number, heldMemory: number): unknown {
    const { cursor } = this;
    cursor.pos = pos;
    beginMessage(cursor, this.size);
    cursor.memory = heldMemory;
    try {
      return readValue(cursor, 1);
    } catch (thrown) {
      throw toDecodeError(thrown, cursor.pos, -this.start);
    } finally {
      this.memory = cursor.memory - heldMemory;
    }
  }

  private readUint(): number | undefined {
    const { view, pos } = this.cursor;
    const value = kindOf(passHead(this.cursor)) === Kind.Integer ? numberAt(view, pos) : undefined;
    return typeof value === "number" && value >= 0 ? value : undefined;
  }

  private readName(): string | undefined {
    const { cursor } = this;
    const offset = cursor.pos;
    const kind = kindOf(passHead(cursor));
    if (kind !== Kind.Str && kind !== Kind.Bin) return undefined;
    const start = cursor.pos;
    cursor.pos += lengthAt(cursor.view, offset);
    return readUtf8(cursor, start, cursor.pos);
  }
}
