// Checks an HTTP body for problems that decoding misses. ASCII decodes as small integers, so an error page would
// decode without an error, as would a body that is empty, already consumed, or truncated between two values.

import type { BytesLike } from "../../format/bytes.js";
import { explain, textAtStart } from "../../format/diagnose.js";
import { Fault, toDecodeError } from "../../format/fault.js";
import { Framer } from "../../format/read/framer.js";
import { decodeUtf8 } from "../../format/read/utf8.js";
import { documentKindOf } from "../../format/sniff.js";
import { Explainer } from "./explainer.js";
import { isFetchMessage } from "./fetch-message.js";
import { type HttpInfo, hasFailed, suggestsText, withHttpInfo } from "./http-info.js";

/** The documented properties of Node's streams, and of undici's bodies. */
interface NodeBody {
  readonly readableEnded?: boolean;
  readonly readableDidRead?: boolean;
  readonly bodyUsed?: boolean;
  /** Why an HTTP/2 stream was closed; 0 is a normal close. A request of `node:http2` holds its own as `stream`. */
  readonly rstCode?: number;
  readonly stream?: NodeBody;
  once?(event: "end", listener: () => void): unknown;
}

/** Only so many bytes of a body are looked at for text. */
const MAX_SEARCHED = 1024;
/** The first few characters of what may yet turn out to be HTML, XML or JSON. */
const DOCUMENT_SO_FAR = /^(?:<(?:[!?a-z][ -~]*)?|[[{][[{\s]*(?:"[ -~]*)?)$/i;

/** Passes on the `chunks` of `source`, and throws if that is an HTTP body with one of the faults above. */
export function checkedBody(
  chunks: AsyncIterable<BytesLike>,
  source: unknown,
  isFramed: boolean,
): AsyncIterable<BytesLike> {
  const explainer = new Explainer(source);
  const { http } = explainer;
  const body = Object(source) as NodeBody;
  const http2 = "rstCode" in body ? body : http && body.stream;
  const isFetch = isFetchMessage(source);
  // With framing, text already fails as an invalid frame.
  const mayBeText = http && suggestsText(http) && !isFramed;

  async function* checked(): AsyncGenerator<BytesLike> {
    if (body.readableEnded && body.readableDidRead) throw toDecodeError(explainer.emptyInput());
    // When an HTTP/2 connection dies, Node may end the body as usual. It is complete only if "end" preceded the reset.
    let endedBeforeReset = http2?.readableEnded && !http2.rstCode;
    http2?.once?.("end", () => (endedBeforeReset = !http2.rstCode));
    let size = 0;
    /** How many bytes at the start were held back until it was known whether they are text. */
    let withheld = 0;
    for await (const chunk of chunks) {
      const bytes = explainer.see(chunk);
      const isAtStart = size === withheld;
      if (mayBeText && size < MAX_SEARCHED) refuseText(http, explainer.sample, false);
      size += bytes.length;
      if (mayBeText && isAtStart && size < MAX_SEARCHED && isUndecided(http, explainer.sample, isFetch)) {
        withheld = size;
        continue;
      }
      if (isAtStart && withheld > 0) yield explainer.sample.subarray(0, withheld);
      yield bytes;
    }
    if (mayBeText && size < MAX_SEARCHED) refuseText(http, explainer.sample, true);
    if (size === withheld) yield explainer.sample;
    if (size === 0 && isFetch && hasFailed(http as HttpInfo)) throw toDecodeError(explainer.emptyInput());
    if (http2?.rstCode && !endedBeforeReset) {
      const reason = `The HTTP/2 stream was cut off before the end of its body (error code ${http2.rstCode})`;
      throw toDecodeError(new Fault("TRUNCATED", reason, size));
    }
  }
  return http || http2 || body.bodyUsed ? checked() : chunks;
}

/**
 * Whether more bytes are needed to tell text from MessagePack. Waiting inside an incomplete value is always safe. Bytes
 * such as "{" are also whole values, and are held back only for fetch: a Node stream's reader may be waiting for them.
 */
function isUndecided(http: HttpInfo, start: Uint8Array, isFetch: boolean): boolean {
  const mayStartDocument = start.length < 32 && DOCUMENT_SO_FAR.test(textAtStart(start) ?? "");
  return isTextCutInsideValue(start) || (isFetch && (mayStartDocument || isLabelledJson(http, start)));
}

/** Throws if the body that starts with `start` is text. Servers mislabel MessagePack, so headers alone never decide. */
export function refuseText(http: HttpInfo, start: Uint8Array, isWhole: boolean): void {
  const text = textAtStart(start) ?? "";
  // A document, the words of an error, a form, or a whole body that is JSON or cannot be MessagePack.
  const isText =
    documentKindOf(start) ||
    (hasFailed(http) && /^[ -~]*[a-z]{3}/i.test(text)) ||
    (http.type.includes("form-") && /^(?:--\S{8}|[\w%]+=)/.test(text)) ||
    (isWhole && (isTextCutInsideValue(start) || isLabelledJson(http, start)));
  if (!isText || !suggestsText(http)) return;
  const { reason } = explain(new Fault("INVALID_DATA", `The body of the ${http.name} is text`), start);
  throw toDecodeError(new Fault("INVALID_DATA", withHttpInfo(reason, http), 0));
}

/** Read as MessagePack, most text beyond ASCII ends inside a value. */
function isTextCutInsideValue(bytes: Uint8Array): boolean {
  if (!textAtStart(bytes) || decodeUtf8(bytes, 0, bytes.length) === undefined) return false;
  const framer = new Framer(Infinity);
  for (framer.feed(bytes); framer.next(); );
  return framer.hasLeftover;
}

function isLabelledJson({ type }: HttpInfo, bytes: Uint8Array): boolean {
  if (!type.endsWith("json")) return false;
  try {
    JSON.parse(decodeUtf8(bytes, 0, bytes.length) ?? "");
    return true;
  } catch {
    return false;
  }
}
