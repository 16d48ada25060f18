// How the encoder and the decoder see extensions. They depend on this file and not on the ExtensionCodec class, so
// that a program without extensions does not bundle it.

import type { ExtData, ExtensionCodecType } from "../../format/ext-data.js";

/** Turns an ext's payload into a value. `data` is a copy, which the value may keep. */
export type ExtensionDecoderType<Context> = (data: Uint8Array, extensionType: number, context: Context) => unknown;

/** Returns the payload for `input`, or a function from the payload's position to it, or null to leave it to others. */
export type ExtensionEncoderType<Context> = (
  input: unknown,
  context: Context,
) => Uint8Array | ((dataPos: number) => Uint8Array) | null;

export interface Extensions {
  /** Whether plain objects and arrays must be offered to `tryToEncode` too. */
  readonly seesPlainValues: boolean;
  /** Its decoders keep no payload, so they need no copy. */
  readonly readsInPlace?: boolean;
  tryToEncode(value: unknown, context: unknown): ExtData | null;
  /** `builtIn` is true for a timestamp under `timestamps: "exact"`, which only our own decoding honours. */
  decoderFor(type: number, builtIn: boolean): ExtensionDecoderType<unknown> | undefined;
}

/** An ExtensionCodec of any copy of this library gives its registry. Any other codec is asked about every value. */
export function extensionsOf(codec: ExtensionCodecType<unknown> | undefined): Extensions | undefined {
  if (!codec) return undefined;
  return (
    (codec as { snugpackRegistry?: Extensions }).snugpackRegistry ?? {
      seesPlainValues: true,
      tryToEncode: (value, context) => codec.tryToEncode(value, context),
      decoderFor: (_, builtIn) => (builtIn ? undefined : (data, type, context) => codec.decode(data, type, context)),
    }
  );
}
