// What an HTTP message tells about its body that the bytes cannot. ASCII decodes as small integers, so an error page
// would decode without an error, as would a body that is empty, was read before, or was cut off between two values.

import { Fault } from "../../format/fault.js";
import { Lead } from "../../format/lead.js";
import { quote } from "../../format/quote.js";
import { isFetchMessage } from "./fetch-message.js";

type NodeHeaders = Readonly<Record<string, unknown>>;

/** The documented properties of the messages of `node:http` and `node:http2`, and of undici's bodies. */
interface NodeMessage {
  readonly httpVersion?: string;
  readonly method?: string | null;
  readonly statusCode?: number | null;
  readonly headers?: NodeHeaders;
  readonly bodyUsed?: boolean;
  /** A request of `node:http2` holds its own. */
  readonly stream?: Http2Stream;
  /** Only a server's HTTP/2 stream has it. */
  readonly respond?: unknown;
}

interface Http2Stream {
  /** Why the stream was closed; 0 is a normal close. */
  readonly rstCode?: number;
  readonly readableEnded: boolean;
  once(event: "end" | "response", listener: (headers: NodeHeaders) => void): unknown;
}

/** Whether `source` is a request as `node:http` or `node:http2` hands it to a server. A response has no method. */
export function isServerRequest(source: object): boolean {
  const { httpVersion, method, respond } = source as NodeMessage;
  return (typeof httpVersion === "string" && typeof method === "string") || typeof respond === "function";
}

/** Undefined for a source that is no HTTP message. */
export function httpBodyOf(source: unknown): HttpBody | undefined {
  if (isFetchMessage(source))
    return new HttpBody(source.status === undefined, source.status, source.headers?.get?.("content-type"));
  const message = Object(source) as NodeMessage;
  const { httpVersion, statusCode, headers, stream, bodyUsed } = message;
  const http2 = "rstCode" in message ? (message as Http2Stream) : undefined;
  if (typeof httpVersion === "string")
    return new HttpBody(!statusCode, statusCode || undefined, headers?.["content-type"], stream);
  return http2 || bodyUsed !== undefined ? new HttpBody(isServerRequest(message), undefined, "", http2) : undefined;
}

const TEXT_ENDINGS = ["json", "xml", "form-urlencoded", "form-data"];

export class HttpBody {
  private type: string;
  private hasEndedBeforeReset: boolean;

  constructor(
    readonly isRequest: boolean,
    private status: number | undefined,
    contentType: unknown,
    private readonly http2?: Http2Stream,
  ) {
    this.type = mediaTypeIn(contentType);
    // When an HTTP/2 connection dies, Node may end the body as usual. It is complete only if "end" preceded the reset.
    this.hasEndedBeforeReset = Boolean(http2?.readableEnded && !http2.rstCode);
    http2?.once("end", () => (this.hasEndedBeforeReset = !http2.rstCode));
    http2?.once("response", (headers) => {
      this.status = headers[":status"] as number;
      this.type = mediaTypeIn(headers["content-type"]);
    });
  }

  get name(): string {
    return this.isRequest ? "request" : "response";
  }

  get hasFailed(): boolean {
    return this.status !== undefined && (this.status < 200 || this.status > 299);
  }

  /** Whether the headers give reason to expect text. They alone refuse nothing, since servers mislabel bodies. */
  get mayBeText(): boolean {
    const { type } = this;
    if (type.includes("msgpack")) return false;
    return this.hasFailed || type.startsWith("text/") || TEXT_ENDINGS.some((ending) => type.endsWith(ending));
  }

  /** A sentence with the status and the media type, if there is either. */
  get headers(): string | undefined {
    const { status, type } = this;
    const facts = [status !== undefined && `status ${status}`, type && `the type ${quote(type)}`].filter(Boolean);
    return facts.length > 0 ? `The ${this.name} has ${facts.join(" and ")}` : undefined;
  }

  /** The fault of a body that starts with `lead`, if it has one. Text starts with what would be a one-byte integer. */
  faultAtStart(lead: number): Fault | undefined {
    const isText = this.mayBeText && (lead < Lead.FixMap || lead >= Lead.NegativeFixInt);
    return isText ? new Fault("INVALID_DATA", `The body of the ${this.name} is text`, 0) : undefined;
  }

  /** Whether no bytes are an error even where no values would do. A 2xx response may be empty under any label. */
  get refusesEmpty(): boolean {
    return this.mayBeText && (this.hasFailed || this.isRequest);
  }

  /** The fault of a body that has ended after `size` bytes, if it has one. */
  faultAtEnd(size: number): Fault | undefined {
    const code = this.http2?.rstCode;
    if (!code || this.hasEndedBeforeReset) return undefined;
    return new Fault(
      "TRUNCATED",
      `The HTTP/2 stream was cut off before the end of its body (error code ${code})`,
      size,
    );
  }
}

/** In lower case, without parameters. Empty if there is none. */
function mediaTypeIn(header: unknown): string {
  return typeof header === "string" ? header.split(";")[0].trim().toLowerCase() : "";
}
