// Finds what is stored in place of a value: an extension's payload, or the result of its `toMsgpack` or `toJSON`. Each
// value is asked once, so one that is reached twice is still shared.

import { claimedBy, type Hooks, type Settings } from "../codec/internal.js";
import { binaryOf } from "../format/bytes.js";
import { type ExtData, isExtData, isExtType } from "../format/ext-data.js";
import { callHook, Fault, overLimit } from "../format/fault.js";
import { isFinal, toJSONOf } from "../format/instances.js";
import { Limit } from "../format/limits.js";
import { toMsgpack } from "../format/to-msgpack.js";
import { classNameOf } from "./classes.js";
import { isBuiltIn, Leaf } from "./describe.js";
import { isSameBytes } from "./format.js";
import type { Encoding } from "./options.js";

/** The graph has a form of its own for every other value. */
export function isReplaceable(value: unknown): value is object {
  return typeof value === "object" ? value !== null : typeof value === "function" || typeof value === "symbol";
}

export class Replacer {
  /** For each value that was given to an extension or hook, what is stored: perhaps the value itself. */
  readonly results = new Map<unknown, unknown>();
  private readonly settings: Settings;
  private readonly classNames: ReadonlyMap<object, string>;
  private hasCalledHook = false;

  /** A value whose payload is the same as in the `earlier` results keeps its `Leaf`, and so its identity. */
  constructor(
    { settings, classNames }: Encoding,
    private readonly earlier?: ReadonlyMap<unknown, unknown>,
  ) {
    this.settings = settings;
    this.classNames = classNames;
  }

  /** A quick test that most objects fail. */
  mayReplace(value: object, prototype: object | null): boolean {
    const isPlain = prototype === Object.prototype || prototype === Array.prototype;
    return !isPlain || toMsgpack in value || this.settings.extensions?.seesPlainValues === true;
  }

  resolve(value: unknown, depth = 0): unknown {
    if (!isReplaceable(value) || !this.mayReplace(value, Object.getPrototypeOf(value))) return value;
    const { results, settings } = this;
    if (results.has(value)) return results.get(value);
    const claimed = claimedBy(settings, value);
    const isLeftAlone = !claimed && classNameOf(Object(value), this.classNames) !== undefined;
    const ext = claimed ?? (!isLeftAlone && isExtData(value) ? value : undefined);
    const hook = ext || isLeftAlone ? undefined : this.hookOf(value);
    let result: unknown = ext ? this.leafOf(value, ext) : value;
    if (hook) {
      // A hook may return an instance that has a hook, and so on without end.
      if (depth >= Limit.Depth) throw overLimit("maxDepth", Limit.Depth);
      this.hasCalledHook = true;
      result = callHook(() => hook.call(value));
      if (!isFinal(value, hook, result)) result = this.resolve(result, depth + 1);
    }
    if (ext || hook || settings.extensions) results.set(value, result);
    return result;
  }

  /** What `resolve` has given for `value`. It runs none of the user's code. */
  resultFor(value: unknown): unknown {
    return this.results.has(value) ? this.results.get(value) : value;
  }

  /** A reader would keep only one of two keys of a Map, or members of a Set, whose hooks gave the same. */
  checkDistinct(keys: () => readonly unknown[]): void {
    const stored = this.hasCalledHook ? keys().map((key) => this.resultFor(key)) : [];
    if (new Set(stored).size < stored.length) {
      const hint = "register their class in classes or extensionCodec";
      throw new Fault("DUPLICATE_KEY", "toJSON or toMsgpack makes two keys or members equal", undefined, hint);
    }
  }

  private hookOf(value: Hooks): (() => unknown) | undefined {
    const hook = value[toMsgpack];
    if (typeof hook === "function") return hook;
    const toJSON = typeof value === "object" && this.settings.useToJSON !== false ? toJSONOf(value) : undefined;
    return toJSON && !isBuiltIn(value) ? toJSON : undefined;
  }

  private leafOf(value: unknown, { type, data }: ExtData): Leaf {
    // The reader's extension gets a payload that starts its own buffer, which is position 0 for alignment.
    const payload = binaryOf(typeof data === "function" ? callHook(() => data(0)) : data);
    if (!payload || !isExtType(type)) throw new Fault("EXTENSION", "An extension needs an int8 type and a Uint8Array");
    const old = this.earlier?.get(value);
    if (old instanceof Leaf && old.type === type && isSameBytes(old.payload, payload)) return old;
    // The extension may write to these bytes again.
    return new Leaf(type, new Uint8Array(payload));
  }
}
