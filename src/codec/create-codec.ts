import type { BytesLike } from "../format/bytes.js";
import { MsgpackError } from "../format/errors.js";
import { decodeWhole } from "./decode.js";
import { encodeWhole } from "./encode.js";
import { optionsOf } from "./options/entries.js";
import type { ContextOf, DecodeFlags, Defined, EncodeFlags, Fixed, SchemaOption } from "./options/options.js";
import { decodeSettings, encodeSettings } from "./options/settings.js";
import type { Encodable, Typed } from "./options/typed.js";
import { unframedReader, unframedWriter } from "./schema-hook.js";

/** What `onEvent` is told about one call of a codec. */
export interface CodecEvent {
  readonly operation: "encode" | "decode";
  /** The size of the output or input. 0 for an encode that failed. */
  readonly bytes: number;
  /** In milliseconds. */
  readonly duration: number;
  /** What the call threw, if it failed. */
  readonly error?: Error;
}

interface CodecFlags<Context> extends EncodeFlags<Context>, DecodeFlags<Context> {
  /** Level tells encodings apart by their names. Default: one that no other codec has. */
  readonly name?: string;
  /** Called after each call. What it throws is ignored, so that a broken observer cannot lose a result. */
  readonly onEvent?: (event: CodecEvent) => void;
}

/** The options of `createCodec`: those of both directions, with `name` and `onEvent`. */
export type CodecOptions<Context = undefined, Output = unknown, Input = Output> = CodecFlags<Context> &
  ContextOf<Context> &
  SchemaOption<Input, Output>;

type MoreOptions<Context> = CodecFlags<Context> & { readonly context?: Context };

/** What `createCodec` returns. With a schema, it encodes from `Input` and decodes to `Output`. */
export interface Codec<Context = undefined, Output = unknown, Input = Output> {
  readonly name: string;
  /** Tells Level that the encoded form is a Uint8Array. */
  readonly format: "view";
  readonly encode: (value: Encodable<Input>) => Uint8Array<ArrayBuffer>;
  readonly decode: (bytes: BytesLike) => Output;
  /** A new codec, with these options on top of this one's. It does not inherit the name. */
  readonly with: {
    <O, I>(options: MoreOptions<Context> & { readonly schema: Typed<I, O> }): Codec<Context, O, I>;
    (options: MoreOptions<Context>): Codec<Context, Output, Input>;
  };
}

/**
 * Fixes the options of both directions in one frozen object, which also serves as a Level `valueEncoding`.
 * @example const { encode, decode } = createCodec({ useBigInt64: true });
 */
export function createCodec<Context = undefined, Output = unknown, Input = Output>(
  options?: CodecOptions<Defined<Context>, Output, Input>,
): Codec<Defined<Context>, Fixed<Output>, Fixed<Input>>;
export function createCodec(options?: object): object {
  const own: CodecFlags<unknown> = optionsOf("createCodec", options, MsgpackError);
  const { name = uniqueName(), onEvent } = own;
  const encoding = encodeSettings(own);
  const decoding = decodeSettings(own);
  const write = unframedWriter(encoding);
  const read = unframedReader(decoding);
  const encode = (value: unknown): Uint8Array<ArrayBuffer> => encodeWhole(value, encoding, write);
  const decode = (bytes: BytesLike): unknown => decodeWhole(bytes, decoding, read);
  return Object.freeze({
    name,
    format: "view",
    encode: onEvent ? observed("encode", encode, onEvent) : encode,
    decode: onEvent ? observed("decode", decode, onEvent) : decode,
    with: (more: object) =>
      createCodec({ ...own, name: undefined, ...optionsOf("createCodec", more, MsgpackError) } as CodecOptions),
  });
}

let unnamedCodecs = 0;

/** The random part keeps apart the codecs of two copies of this library. */
function uniqueName(): string {
  return `snugpack-${++unnamedCodecs}-${Math.random().toString(36).slice(2)}`;
}

function sizeOf(bytes: unknown): number {
  const { byteLength, length } = Object(bytes) as { byteLength?: number; length?: number };
  return byteLength ?? length ?? 0;
}

function observed<In, Out>(
  operation: CodecEvent["operation"],
  run: (input: In) => Out,
  onEvent: (event: CodecEvent) => void,
): (input: In) => Out {
  const clock = globalThis.performance ?? Date;
  return (input) => {
    const started = clock.now();
    let output: Out | undefined;
    let failure: { error: Error } | undefined;
    try {
      output = run(input);
      return output;
    } catch (error) {
      failure = { error: error as Error };
      throw error;
    } finally {
      const duration = clock.now() - started;
      try {
        onEvent({ operation, bytes: sizeOf(operation === "encode" ? output : input), duration, ...failure });
      } catch {
        // The call's own result or error matters more.
      }
    }
  };
}
