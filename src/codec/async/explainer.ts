// Adds hints to a stream's errors: what its first bytes look like, and its HTTP status and content type.

import { type BytesLike, toBytes } from "../../format/bytes.js";
import { DecodeError } from "../../format/errors.js";
import { Fault, messageOf } from "../../format/fault.js";
import { explain, hasRecords, likenessOf, SampleSize, textAtStart, withLikeness } from "../../format/looks-like.js";
import { type HttpBody, httpBodyOf } from "../http/body.js";

export class Explainer {
  /** A copy of the first bytes, since a source may reuse its buffer. */
  private sample = new Uint8Array(0);
  readonly http: HttpBody | undefined;

  /** With `expectsRecords`, msgpackr's records are not reported as foreign input. */
  constructor(
    private readonly source: unknown,
    private readonly expectsRecords = false,
  ) {
    this.http = httpBodyOf(source);
  }

  /** Takes each chunk before it is decoded, and returns its bytes. */
  see(chunk: BytesLike): Uint8Array {
    if (typeof chunk === "string") {
      const message = "Cannot decode this String; the source must give bytes, so read it without a text encoding";
      throw new DecodeError(message, { code: "INVALID_ARGUMENT" });
    }
    const bytes = toBytes(chunk);
    const { sample } = this;
    const added = Math.min(bytes.length, SampleSize.Any - sample.length);
    if (added > 0) {
      // Grow by doubling, so that copying stays linear when the chunks are tiny.
      const size = sample.length + added;
      const isFull = size > sample.buffer.byteLength;
      this.sample = new Uint8Array(isFull ? new ArrayBuffer(size * 2) : sample.buffer, 0, size);
      if (isFull) this.sample.set(sample);
      this.sample.set(bytes.subarray(0, added), sample.length);
    }
    return bytes;
  }

  /** `trailing` is what has arrived after the last value, if that is the fault. */
  explain(fault: Fault, trailing: Uint8Array = new Uint8Array(0)): Fault {
    const { sample } = this;
    if (!this.isExpected()) explain(fault, sample, trailing);
    // `explain` knows only text that starts with ASCII. The headers can vouch for other text.
    const isText = fault.code === "TRAILING_BYTES" && !fault.looksLike && this.http?.mayBeText && textAtStart(sample);
    return this.withHeaders(withLikeness(fault, isText ? ["text", ""] : undefined));
  }

  /** As `explain`, for the first frame, where even a length over the limit suggests other input. */
  explainFirstFrame(fault: Fault): Fault {
    const likeness = this.isExpected() ? undefined : likenessOf(this.sample);
    return this.withHeaders(withLikeness(fault, likeness));
  }

  /** Whether a Node stream has given bytes to anyone. */
  get wasRead(): boolean {
    return Boolean((Object(this.source) as { readableDidRead?: boolean }).readableDidRead);
  }

  /** The fault for a source that gave no byte at all. */
  emptyInput(): Fault {
    if (this.wasRead)
      return new Fault("TRUNCATED", "The stream has already been read to its end, as by a body parser", 0);
    const reason = this.http ? `The body of the ${this.http.name} is empty` : "The input is empty";
    return this.withHeaders(new Fault("TRUNCATED", reason, 0), true);
  }

  private isExpected(): boolean {
    return this.expectsRecords && hasRecords(this.sample);
  }

  /** The status and the media type matter if the request failed, or the body is not MessagePack. */
  private withHeaders(fault: Fault, isForeign = fault.looksLike !== undefined): Fault {
    const { http } = this;
    if (http?.headers && (isForeign || http.hasFailed || http.mayBeText)) {
      fault.reason = `${messageOf(fault)}. ${http.headers}`;
      fault.hint = undefined;
    }
    return fault;
  }
}
