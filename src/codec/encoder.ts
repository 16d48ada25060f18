import { encodeWhole } from "./encode.js";
import type { EncoderOptions, SchemaOption } from "./options/options.js";
import { type EncoderParameters, encoderOptionsIn } from "./options/positional.js";
import { encodeSettings, type Settings } from "./options/settings.js";
import type { Encodable } from "./options/typed.js";
import { unframedWriter } from "./schema-hook.js";

/**
 * `encode` with its options fixed. It may be called from its own extensions, and is usable after an error.
 * @example new Encoder({ sortKeys: true }).encode({ b: 1, a: 2 });
 */
export class Encoder<Context = undefined, T = unknown> {
  private readonly settings: Settings;
  private pooled: Settings | undefined = undefined;

  /** Takes positional arguments, as in @msgpack/msgpack 2. */
  constructor(...parameters: EncoderParameters<Context>);
  constructor(options?: EncoderOptions<Context> & SchemaOption<T, unknown>);
  constructor(...parameters: unknown[]) {
    this.settings = encodeSettings(encoderOptionsIn(parameters));
  }

  /** Encodes one value. */
  encode(value: Encodable<T>): Uint8Array<ArrayBuffer> {
    return encodeWhole(value, this.settings, unframedWriter(this.settings));
  }

  /** Encodes as with the `pool` option: the result may share its buffer, but is never overwritten. */
  encodeSharedRef(value: Encodable<T>): Uint8Array<ArrayBuffer> {
    this.pooled ??= { ...this.settings, pool: true };
    return encodeWhole(value, this.pooled, unframedWriter(this.settings));
  }
}
