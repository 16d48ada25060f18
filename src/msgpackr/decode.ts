// The public calls of snugpack/msgpackr.

import {
  type Defined,
  decodeDialectStream,
  decodeSettings,
  decodeWhole,
  openCursor,
  readTopLevel,
  refuseOptions,
  type Settings,
} from "../codec/internal.js";
import { type BytesLike, toBytes } from "../format/bytes.js";
import { DecodeError } from "../format/errors.js";
import { toDecodeError, toFault, trailingBytes } from "../format/fault.js";
import { hasRecords } from "../format/looks-like.js";
import type { ByteSource, DecodeStreamOptions } from "../index.js";
import { copyFlags, type DialectFlags, type MsgpackrOptions } from "./options.js";
import { readMessage } from "./read/message.js";
import { ReadState } from "./read/state.js";
import { streamDialect } from "./scan.js";

/**
 * Decodes exactly one value that msgpackr wrote, with any of its options.
 *
 * @example
 * decode(new Packr().pack({ a: 1 })); // { a: 1 }
 * decode(stored, { structures: [["id", "name"]] }); // with the writer's shared structures
 */
export function decode<Context = undefined>(bytes: BytesLike, options?: MsgpackrOptions<Defined<Context>>): unknown {
  const flags = copyFlags(options);
  const settings = unframedSettings(options && flags);
  const state = new ReadState(flags);
  if (flags.useRecords !== false || !state.table.inUse) return decodeOne(bytes, settings, state);
  // These structures may be left from an earlier writer, and a writer without records uses their ids for integers.
  // A record takes more bytes than an integer, so only the right reading ends where the message does.
  try {
    return decodeOne(bytes, settings, state);
  } catch (error) {
    try {
      return decodeOne(bytes, settings, new ReadState({ ...flags, structures: undefined, getStructures: undefined }));
    } catch {
      throw error;
    }
  }
}

function unframedSettings(flags: DialectFlags | undefined): Settings {
  const settings = decodeSettings(flags);
  if (settings.framing) refuseOptions("this call", settings, DecodeError);
  return settings;
}

function decodeOne(bytes: BytesLike, settings: Settings, state: ReadState): unknown {
  return decodeWhole(bytes, settings, (cursor) => {
    try {
      const value = readMessage(cursor, state);
      if (cursor.pos === cursor.end) return value;
      const remedies = [
        state.sawPossibleId && "pass the shared structures",
        state.unknownBlankType !== undefined && `pass readExtensions for ext ${state.unknownBlankType}`,
        "use decodeMulti",
      ];
      throw trailingBytes(cursor.pos, remedies.filter(Boolean).join(", or "));
    } catch (thrown) {
      // The hint that the input looks like records would send the user to this same function.
      throw Object.assign(toFault(thrown), { isExplained: hasRecords(cursor.input) });
    }
  });
}

/**
 * Decodes values that follow one another in `bytes`. Record definitions carry over from each to the next.
 *
 * @example
 * for (const value of decodeMulti(readFileSync("events.mp"))) console.log(value);
 */
export function decodeMulti<Context = undefined>(
  bytes: BytesLike,
  options?: MsgpackrOptions<Defined<Context>>,
): Generator<unknown, void, unknown> {
  const flags = copyFlags(options);
  return decodeEach(bytes, unframedSettings(flags), new ReadState(flags, true));
}

function* decodeEach(bytes: BytesLike, settings: Settings, state: ReadState): Generator<unknown, void, unknown> {
  const cursor = openCursor(toBytes(bytes), settings);
  const read = (): unknown => {
    try {
      return readTopLevel(cursor, () => readMessage(cursor, state));
    } catch (thrown) {
      throw toDecodeError(thrown, cursor.pos);
    }
  };
  while (cursor.pos < cursor.input.length) yield read();
}

/**
 * Yields the values of a stream that `PackrStream` wrote, each as soon as it has arrived. It takes the sources of the
 * main entry's `decodeMultiStream`. `maxByteSize` applies to each value, and its default here is 256 MiB.
 *
 * @example
 * for await (const event of decodeMultiStream(createReadStream("events.mp"))) console.log(event);
 */
export function decodeMultiStream<Context = undefined>(
  source: ByteSource,
  options?: MsgpackrOptions<Defined<Context>> & Pick<DecodeStreamOptions, "framing" | "signal">,
): AsyncGenerator<unknown, void, unknown> {
  const flags = copyFlags(options);
  return decodeDialectStream(source, flags as DecodeStreamOptions, streamDialect(flags, true));
}
