// All that the layers above may use of the codec. None of it is public unless src/index.ts exports it.

export { abortReason, signalError } from "./async/abort.js";
export { decodeDialectStream } from "./async/decode-async.js";
export { checkedPath } from "./async/item-queue.js";
export type { Source } from "./async/pull.js";
export { EVERY, Seeker, type Step } from "./async/seeker.js";
export { itemsOf, releasingOnClose, type Signal } from "./async/source.js";
export { type Dialect, type StreamFlags, ValueQueue } from "./async/value-queue.js";
export { decodeWhole } from "./decode.js";
export { encodeWhole } from "./encode.js";
export type { Extensions } from "./extensions/extensions.js";
export { generate } from "./generate.js";
export { optionsOf, refuseOptions } from "./options/entries.js";
export type { ContextOf, DecodeFlags, Defined, Fixed, SchemaOption } from "./options/options.js";
export { DEFAULTS, decodeSettings, encodeSettings, newSettings, type Settings } from "./options/settings.js";
export type { Encodable, Typed } from "./options/typed.js";
export { LARGE_ARRAY, largeArray, readFloats } from "./read/arrays.js";
export {
  admit,
  beginMessage,
  type Cursor,
  charge,
  objectMemory,
  openCursor,
  passHead,
  type Read,
  readTopLevel,
  skip,
} from "./read/cursor.js";
export { chargeNewKeys, keyKindAt, readIntoMap, setAnyProperty } from "./read/entries.js";
export { countObject, countShape, mayCompile, mix } from "./read/jit-budget.js";
export { findKey } from "./read/key-cache.js";
export { passPayload, payloadFrom, readBin, readExt, readMalformed, readStr, readText } from "./read/payload.js";
export { fillObject, readValue } from "./read/value.js";
export { SCHEMA_KEY, type SchemaHook, writerOf } from "./schema-hook.js";
export { isRawString } from "./values/raw-string.js";
export { isTimestamp, putDate, putTimestamp, timestampAt, timestampSize } from "./values/timestamp.js";
export { checkedRaw, isRaw } from "./values/wrappers.js";
export { claimedBy, type Hooks, replacerOf } from "./write/hooks.js";
export { putBinaryHead, putFloat, reserveExt, writeBin, writeExt, writeTimestamp } from "./write/leaves.js";
export { sortEncoded } from "./write/order.js";
export { closeSink, descend, inside, openSink, type Sink, takeSink, type Write } from "./write/sink.js";
export { writeBuiltIn, writeValue } from "./write/value.js";
