// ExtensionCodec, and the registry of extension types behind it.

import { hasOwn } from "../../format/built-ins.js";
import { MsgpackError } from "../../format/errors.js";
import { EXT_TIMESTAMP, ExtData, type ExtensionCodecType, isExtData, isExtType } from "../../format/ext-data.js";
import { isTimestamp } from "../values/timestamp.js";
import type { ExtensionDecoderType, ExtensionEncoderType, Extensions } from "./extensions.js";
import { decodeTimestampExtension, encodeTimestampExtension } from "./timestamp-helpers.js";

interface Entry {
  readonly type: number;
  readonly encode?: ExtensionEncoderType<unknown>;
  readonly decode?: ExtensionDecoderType<unknown>;
  /** Set for a class; without it, `encode` is offered every value. */
  readonly prototype?: object;
}

type EntryWithEncode = Entry & { readonly encode: ExtensionEncoderType<unknown> };

class Registry implements Extensions {
  seesPlainValues = false;
  private readonly byType = new Map<number, Entry>();
  private readonly byPrototype = new Map<object, EntryWithEncode>();
  /** The entries without a class, in the order in which they are tried. */
  private catchAlls: EntryWithEncode[] = [];
  /** The prototype of our Timestamp class, if it is registered. It matches the Timestamps of other copies too. */
  private timestamps: object | undefined = undefined;

  add(entry: Entry): void {
    if (!isExtType(entry.type)) throw invalidArgument("An extension's type must be an integer from -128 to 127");
    const given = [entry.encode, entry.decode].filter((each) => each !== undefined);
    if (given.length === 0 || given.some((each) => typeof each !== "function")) {
      throw invalidArgument("An extension needs an encode function, a decode function or both");
    }
    const taken = this.byType.get(entry.type);
    // The values that the type was for would be written as plain maps from then on.
    if (taken?.encode && taken.prototype !== entry.prototype) {
      throw invalidArgument(`The type ${entry.type} is registered for other values already; each class needs its own`);
    }
    this.byType.delete(entry.type);
    this.byType.set(entry.type, entry);

    const entries = [...this.byType.values()].filter((each): each is EntryWithEncode => each.encode !== undefined);
    // The order of @msgpack/msgpack: -1 down to -128, then 0 up to 127.
    const rank = ({ type }: Entry): number => (type < 0 ? -type - 129 : type);
    this.catchAlls = entries.filter(({ prototype }) => !prototype).sort((a, b) => rank(a) - rank(b));
    this.byPrototype.clear();
    for (const each of entries) if (each.prototype) this.byPrototype.set(each.prototype, each);
    this.timestamps = [...this.byPrototype.keys()].find((each) => hasOwn(each, "snugpackBrand") && isTimestamp(each));
    this.seesPlainValues =
      this.catchAlls.length > 0 || this.byPrototype.has(Object.prototype) || this.byPrototype.has(Array.prototype);
  }

  tryToEncode(value: unknown, context: unknown): ExtData | null {
    if (this.byPrototype.size > 0 && value !== null && value !== undefined) {
      const { timestamps } = this;
      const isForeign = timestamps && isTimestamp(value) && !Object.prototype.isPrototypeOf.call(timestamps, value);
      const nearest = isForeign ? timestamps : Object.getPrototypeOf(value);
      for (let prototype = nearest; prototype; prototype = Object.getPrototypeOf(prototype)) {
        const entry = this.byPrototype.get(prototype);
        if (!entry) continue;
        const data = entry.encode(value, context);
        // Only null declines: a forgotten `return` must not turn an instance into a plain map.
        if (data !== null) return new ExtData(entry.type, data);
      }
    }
    for (let i = 0; i < this.catchAlls.length; i++) {
      const { type, encode } = this.catchAlls[i];
      const data = encode(value, context);
      if (data !== null && data !== undefined) return new ExtData(type, data);
    }
    return null;
  }

  decoderFor(type: number): ExtensionDecoderType<unknown> | undefined {
    return this.byType.get(type)?.decode;
  }
}

function invalidArgument(message: string): MsgpackError {
  return new MsgpackError(message, { code: "INVALID_ARGUMENT" });
}

let defaultCodec: ExtensionCodec | undefined;

// These two stand outside the class, which the bundler would rename if it named itself.

function sharedCodec(): ExtensionCodec {
  defaultCodec ??= new ExtensionCodec();
  return defaultCodec;
}

function hasOriginalMethods({ tryToEncode, decode }: { tryToEncode: unknown; decode: unknown }): boolean {
  return tryToEncode === ExtensionCodec.prototype.tryToEncode && decode === ExtensionCodec.prototype.decode;
}

/**
 * A set of extension types, for the `extensionCodec` option. Timestamps are built in.
 * @example
 * const extensionCodec = new ExtensionCodec();
 * extensionCodec.registerClass(Id, { type: 1, encode: (id) => id.bytes, decode: (data) => new Id(data) });
 */
export class ExtensionCodec<Context = undefined> implements ExtensionCodecType<Context> {
  /** The codec that applies when none is given. It knows timestamps only, and takes no registrations. */
  static get defaultCodec(): ExtensionCodecType<undefined> {
    return sharedCodec();
  }

  declare __brand?: Context;
  private readonly registry = new Registry();

  /**
   * `encode` is offered every value but nil, booleans, numbers and strings, and returns null for those that it
   * does not handle. Leave out either function for a type that is only read or only written.
   */
  register(extension: {
    type: number;
    encode?: ExtensionEncoderType<Context>;
    decode?: ExtensionDecoderType<Context>;
  }): void {
    const { type, encode, decode } = extension;
    this.add({ type, encode, decode } as Entry);
  }

  /** Matches instances of `Class` and its subclasses by prototype, nearest first. It does not slow other values. */
  registerClass<Instance extends object>(
    Class: { readonly prototype: Instance },
    extension: {
      type: number;
      encode?: (value: Instance, context: Context) => Uint8Array | ((dataPos: number) => Uint8Array) | null;
      decode?: (data: Uint8Array, extensionType: number, context: Context) => Instance;
    },
  ): void {
    if (typeof Class !== "function" || !(Class as { prototype: unknown }).prototype) {
      throw invalidArgument("registerClass needs a class as its first argument");
    }
    const { type, encode, decode } = extension;
    this.add({ type, encode, decode, prototype: (Class as { prototype: object }).prototype } as Entry);
  }

  /** The ext for `object`, or null if no extension handles it. */
  tryToEncode(object: unknown, context: Context): ExtData | null {
    const claimed = this.registry.tryToEncode(object, context);
    if (claimed) return claimed;
    const timestamp = encodeTimestampExtension(object);
    if (timestamp) return new ExtData(EXT_TIMESTAMP, timestamp);
    return isExtData(object) ? object : null;
  }

  /** The value of an ext. One of a type without a `decode` becomes an ExtData. */
  decode(data: Uint8Array, type: number, context: Context): unknown {
    const decode = this.registry.decoderFor(type);
    if (decode) return decode(data, type, context);
    return type === EXT_TIMESTAMP ? decodeTimestampExtension(data) : new ExtData(type, data);
  }

  /**
   * Lets the encoder and decoder use the registry directly, unless a subclass has replaced a method above.
   * @internal
   */
  get snugpackRegistry(): Extensions | undefined {
    return hasOriginalMethods(this) ? this.registry : undefined;
  }

  private add(entry: Entry): void {
    if ((this as unknown) === defaultCodec) {
      throw invalidArgument(
        "The default codec is shared; register on a new ExtensionCodec and pass that as extensionCodec",
      );
    }
    this.registry.add(entry);
  }
}
