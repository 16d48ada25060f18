import type { BytesLike } from "../format/bytes.js";
import { DecodeError } from "../format/errors.js";
import { decodeArrayStream, decodeAsync, decodeMultiStream } from "./async/decode-async.js";
import type { ByteSource } from "./async/source.js";
import { decodeEach, decodeWhole } from "./decode.js";
import { optionsOf } from "./options/entries.js";
import type { DecoderOptions, SchemaOption } from "./options/options.js";
import { type DecoderParameters, decoderOptionsIn } from "./options/positional.js";
import { decodeSettings, type Settings } from "./options/settings.js";
import { unframedReader } from "./schema-hook.js";

/**
 * The decoding functions with their options fixed. It may be called from its own extensions, and is usable after an
 * error.
 * @example new Decoder({ preferMap: true }).decode(bytes);
 */
export class Decoder<Context = undefined, T = unknown> {
  private readonly options: object | undefined;
  private readonly settings: Settings;

  /** Takes positional arguments, as in @msgpack/msgpack 2. */
  constructor(...parameters: DecoderParameters<Context>);
  constructor(options?: DecoderOptions<Context> & SchemaOption<unknown, T>);
  constructor(...parameters: unknown[]) {
    const options = decoderOptionsIn(parameters);
    this.options = options && optionsOf("Decoder", options, DecodeError);
    this.settings = decodeSettings(this.options);
  }

  /** Decodes exactly one value. */
  decode(bytes: BytesLike): T {
    return decodeWhole(bytes, this.settings, unframedReader<T>(this.settings));
  }

  /** Decodes values that follow one another. */
  decodeMulti(bytes: BytesLike): Generator<T, void, unknown> {
    return decodeEach(bytes, this.settings, unframedReader<T>(this.settings));
  }

  /** Decodes exactly one value from chunks. */
  decodeAsync(source: ByteSource): Promise<T> {
    return decodeAsync<undefined, T>(source, this.options);
  }

  /** Yields the items of one array from chunks. */
  decodeArrayStream(source: ByteSource): AsyncGenerator<T, void, unknown> {
    return decodeArrayStream<undefined, T>(source, this.options);
  }

  /** Yields values that follow one another from chunks, as `decodeMultiStream` does. */
  decodeStream(source: ByteSource): AsyncGenerator<T, void, unknown> {
    return decodeMultiStream<undefined, T>(source, this.options);
  }
}
