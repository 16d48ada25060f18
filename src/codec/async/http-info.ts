// What the status and headers of an HTTP message say about its body.

import { quote } from "../../format/quote.js";
import { isFetchMessage, nameOf } from "./fetch-message.js";

export interface HttpInfo {
  readonly name: "request" | "response";
  /** A request has none. */
  readonly status: number | undefined;
  /** The media type in lower case, without parameters. Empty if there is none. */
  readonly type: string;
}

/** A request or a response of `node:http`. */
interface NodeMessage {
  readonly httpVersion: string;
  readonly statusCode?: number | null;
  readonly headers: Readonly<Record<string, unknown>>;
}

/** Undefined for a source that is no HTTP message. */
export function httpInfoOf(source: unknown): HttpInfo | undefined {
  if (isFetchMessage(source))
    return { name: nameOf(source), status: source.status, type: mediaTypeIn(source.headers?.get?.("content-type")) };
  const { httpVersion, statusCode, headers } = Object(source) as Partial<NodeMessage>;
  if (typeof httpVersion !== "string" || !headers) return undefined;
  const status = statusCode || undefined;
  return { name: status ? "response" : "request", status, type: mediaTypeIn(headers["content-type"]) };
}

function mediaTypeIn(header: unknown): string {
  return typeof header === "string" ? header.split(";")[0].trim().toLowerCase() : "";
}

export function hasFailed({ status }: HttpInfo): boolean {
  return status !== undefined && (status < 200 || status > 299);
}

const TEXT_ENDINGS = ["json", "xml", "form-urlencoded", "form-data"];

/** Whether the status or the media type gives reason to expect text. */
export function suggestsText(http: HttpInfo): boolean {
  const { type } = http;
  if (type.includes("msgpack")) return false;
  return hasFailed(http) || type.startsWith("text/") || TEXT_ENDINGS.some((ending) => type.endsWith(ending));
}

/** `reason`, and then a sentence with the status and the media type if there is either. */
export function withHttpInfo(reason: string, { name, status, type }: HttpInfo): string {
  const facts = [status !== undefined && `status ${status}`, type && `the type ${quote(type)}`];
  const known = facts.filter(Boolean).join(" and ");
  return known ? `${reason}. The ${name} has ${known}` : reason;
}
