// The same bytes as `encode`, produced a piece at a time. Only containers and long payloads are taken apart here;
// everything else is left to the encoder.

import {
  claimedBy,
  type Defined,
  descend,
  encodeSettings,
  type Hooks,
  inside,
  isRawString,
  optionsOf,
  putBinaryHead,
  replacerOf,
  type Sink,
  sortEncoded,
  takeSink,
  writeBuiltIn,
  writeValue,
} from "../codec/internal.js";
import { binaryOf } from "../format/bytes.js";
import { EncodeError } from "../format/errors.js";
import { ExtData } from "../format/ext-data.js";
import { callHook, Fault, overLimit, toEncodeError } from "../format/fault.js";
import { errorProperties, Form, formOf, isFinal } from "../format/instances.js";
import { Size } from "../format/lead.js";
import { reserve, writeBytes } from "../format/write/output.js";
import { putArrayHead, putMapHead, putStrHead } from "../format/write/put.js";
import { encodeUtf8, utf8Length } from "../format/write/utf8.js";
import type { EncoderOptions, Raw } from "../index.js";

type Chunks = Generator<Uint8Array<ArrayBuffer>, void, unknown>;

/** As in `encode`. A longer array can only be sparse, and writing its holes would take minutes. */
const MAX_ITEMS = 2 ** 31 - 1;

/** The options of `encode` except `schema`, plus `chunkSize`. */
export type EncodeChunksOptions<Context = undefined> = EncoderOptions<Context> & {
  /** The size of every chunk but the last. Default 65,536. */
  readonly chunkSize?: number;
};

/**
 * Encodes one value of any size in bounded memory. The value must not change until the last chunk has been taken.
 * @example await pipeline(encodeChunks(huge), createWriteStream("huge.msgpack"));
 */
export function encodeChunks<Context = undefined>(
  value: unknown,
  options?: EncodeChunksOptions<Defined<Context>>,
): Chunks {
  const given = optionsOf("encodeChunks", options, EncodeError);
  const settings = encodeSettings(given);
  const chunkSize = given.chunkSize ?? 65_536;
  if (!Number.isInteger(chunkSize) || chunkSize < 1) {
    throw new EncodeError("chunkSize must be an integer, 1 or more", { code: "INVALID_ARGUMENT" });
  }
  return new Chunker(takeSink(settings), chunkSize).run(value);
}

/** What is written in place of a value, once extensions and hooks have been asked. Each hook adds a level of depth. */
class Resolved {
  constructor(
    readonly value: unknown,
    readonly depth: number,
  ) {}
}

function resolve({ settings }: Sink, original: unknown, firstDepth: number): Resolved {
  let value = original;
  for (let depth = firstDepth; ; depth++) {
    if (Object(value) !== value) return new Resolved(value, depth);
    const object = value as Hooks;
    const ext = claimedBy(settings, object);
    if (ext) return new Resolved(new ExtData(ext.type, ext.data), depth);
    const replacer = replacerOf(settings, object);
    value = replacer ? callHook(() => replacer.call(object)) : object;
    if (isFinal(object, replacer, value)) return new Resolved(value, depth);
    if (depth >= settings.maxDepth) throw overLimit("maxDepth", settings.maxDepth);
  }
}

/** Writes into its sink as `encode` does, and stops to yield whenever that holds a full chunk. */
class Chunker {
  private pos = 0;

  constructor(
    private readonly sink: Sink,
    private readonly chunkSize: number,
  ) {}

  *run(value: unknown): Chunks {
    try {
      if (!this.tryWriteSmall(value)) yield* this.value(value, 0);
      yield* this.flush();
      if (this.pos > 0) yield this.sink.bytes.slice(0, this.pos);
    } catch (thrown) {
      throw toEncodeError(thrown);
    }
  }

  /** Yields the full chunks, and keeps the rest. */
  private *flush(): Chunks {
    const { sink, chunkSize } = this;
    let start = 0;
    for (; this.pos - start >= chunkSize; start += chunkSize) yield sink.bytes.slice(start, start + chunkSize);
    sink.bytes.copyWithin(0, start, this.pos);
    this.pos -= start;
    sink.origin -= start;
  }

  private reserveHead(): DataView {
    return reserve(this.sink, this.pos, Size.MaxHead);
  }

  /** Writes a primitive or a short string at once, which saves a generator. False for any other value. */
  private tryWriteSmall(value: unknown): boolean {
    const small = typeof value === "string" ? value.length <= this.chunkSize : Object(value) !== value;
    if (small) this.pos = writeValue(this.sink, this.pos, value, 0);
    return small;
  }

  private *value(given: unknown, givenDepth: number): Chunks {
    const { value, depth } = given instanceof Resolved ? given : resolve(this.sink, given, givenDepth);
    if (this.tryWriteSmall(value)) return;
    this.reserveHead();
    yield* typeof value === "string" ? this.text(value) : this.builtIn(value as object, depth);
  }

  /** Takes apart the forms that may be large. The encoder writes the others in one piece, or refuses them. */
  private *builtIn(object: object, depth: number): Chunks {
    const { sink } = this;
    switch (typeof object === "object" ? formOf(object) : Form.Opaque) {
      case Form.Array:
        return yield* this.array(object, object as unknown[], depth);
      case Form.Properties:
        return yield* this.object(object, Object.keys(object), depth);
      case Form.Error:
        return yield* this.object(object, errorProperties(object), depth);
      case Form.Map:
        return yield* this.map(object as Map<unknown, unknown>, depth);
      case Form.Set:
        if (sink.settings.canonical) break;
        return yield* this.set(object as Set<unknown>, depth);
      case Form.Binary: {
        const bytes = checked(isRawString(object) ? object : (binaryOf(object) as Uint8Array));
        this.pos = putBinaryHead(sink, this.pos, bytes);
        return yield* this.payload(bytes);
      }
      case Form.Raw:
        return yield* this.payload((object as Raw).bytes);
    }
    this.pos = writeBuiltIn(sink, this.pos, object, depth);
  }

  private *text(text: string): Chunks {
    const { length } = checked({ length: utf8Length(text) });
    this.pos = putStrHead(this.reserveHead(), this.pos, length, this.sink.settings.compatibilityMode);
    for (let start = 0; start < text.length; ) {
      let end = start + this.chunkSize;
      if ((text.codePointAt(end - 1) ?? 0) > 0xffff) end++;
      this.pos += encodeUtf8(reserve(this.sink, this.pos, (end - start) * 3), this.pos, text.slice(start, end));
      start = end;
      yield* this.flush();
    }
  }

  private *payload(bytes: Uint8Array): Chunks {
    for (let start = 0; start < bytes.length; start += this.chunkSize) {
      this.pos = writeBytes(this.sink, this.pos, bytes.subarray(start, start + this.chunkSize));
      yield* this.flush();
    }
  }

  /** A subclass may have an iterator of its own, which `encode` does not use. */
  private array(container: object, items: unknown[], depth: number): Chunks {
    if (items.length > MAX_ITEMS) throw overLimit("the longest array that can be written", MAX_ITEMS);
    return this.items(container, Array.prototype.values.call(items), items.length, depth);
  }

  private set(set: Set<unknown>, depth: number): Chunks {
    const isPlain = Object.getPrototypeOf(set) === Set.prototype;
    return isPlain ? this.items(set, set, set.size, depth) : this.array(set, [...set], depth);
  }

  private *items(container: object, items: Iterable<unknown>, count: number, depth: number): Chunks {
    descend(this.sink, container, depth);
    this.pos = putArrayHead(this.sink.view, this.pos, count);
    let index = 0;
    try {
      for (const item of items) {
        if (index === count) throw sizeChanged();
        if (!this.tryWriteSmall(item)) yield* this.value(item, depth + 1);
        if (this.pos >= this.chunkSize) yield* this.flush();
        index++;
      }
    } catch (thrown) {
      throw inside(thrown, container, index);
    }
    if (index !== count) throw sizeChanged();
  }

  /** A subclass is asked only for `keys()` and `values()`, as in `encode`: its `get` or `size` may tell otherwise. */
  private map(map: Map<unknown, unknown>, depth: number): Chunks {
    const { sortKeys, ignoreUndefined } = this.sink.settings;
    if (!sortKeys && !ignoreUndefined && Object.getPrototypeOf(map) === Map.prototype)
      return this.entries(map, map.keys(), map.size, (key) => map.get(key), depth);
    const values = [...map.values()];
    return this.listedEntries(map, [...map.keys()], (index) => values[index], sortKeys, depth);
  }

  private object(object: object, names: string[], depth: number): Chunks {
    const { sortKeys, canonical } = this.sink.settings;
    if (sortKeys) names.sort();
    const valueAt = (index: number): unknown => (object as Record<string, unknown>)[names[index]];
    return this.listedEntries(object, names, valueAt, canonical, depth);
  }

  /** `allValues` gives the value for an index of `allKeys`. With `sort`, the entries go out in canonical order. */
  private listedEntries(
    container: object,
    allKeys: unknown[],
    allValues: (index: number) => unknown,
    sort: boolean,
    depth: number,
  ): Chunks {
    const { sink } = this;
    const { ignoreUndefined, canonical } = sink.settings;
    const [keys, values] = ignoreUndefined ? this.definedEntries(container, allKeys, allValues, depth) : [allKeys];
    const valueAt = values ? (index: number) => values[index] : allValues;
    if (!sort) return this.entries(container, keys, keys.length, (_, i) => valueAt(i), depth);
    const order = sortEncoded(sink, this.pos, container, keys, depth, writeValue, canonical);
    const sortedKeys = order.map(({ index }) => keys[index]);
    return this.entries(container, sortedKeys, keys.length, (_, i) => valueAt(order[i].index), depth);
  }

  /** Without the entries that resolve to undefined. Unlike `encode`, this must know the count before it writes any. */
  private definedEntries(
    container: object,
    allKeys: unknown[],
    valueAt: (index: number) => unknown,
    depth: number,
  ): [keys: unknown[], values: Resolved[]] {
    const values: Resolved[] = [];
    const keys = allKeys.filter((key, index) => {
      try {
        const resolved = resolve(this.sink, valueAt(index), depth + 1);
        return resolved.value !== undefined && values.push(resolved);
      } catch (thrown) {
        throw inside(thrown, container, key, index);
      }
    });
    return [keys, values];
  }

  private *entries(
    container: object,
    keys: Iterable<unknown>,
    count: number,
    lookUp: (key: unknown, index: number) => unknown,
    depth: number,
  ): Chunks {
    descend(this.sink, container, depth);
    this.pos = putMapHead(this.sink.view, this.pos, count);
    let index = 0;
    for (const key of keys) {
      try {
        if (index === count) throw sizeChanged();
        if (!this.tryWriteSmall(key)) yield* this.value(key, depth + 1);
        const value = lookUp(key, index);
        if (!this.tryWriteSmall(value)) yield* this.value(value, depth + 1);
      } catch (thrown) {
        throw inside(thrown, container, key, index);
      }
      if (this.pos >= this.chunkSize) yield* this.flush();
      index++;
    }
    if (index !== count) throw sizeChanged();
  }
}

function checked<Payload extends { length: number }>(payload: Payload): Payload {
  if (payload.length > Size.MaxLength) throw overLimit("the longest that MessagePack holds", Size.MaxLength);
  return payload;
}

function sizeChanged(): Fault {
  return new Fault("INVALID_DATA", "A container changed its size while it was being encoded");
}
