// Recognises the documents that most often arrive in place of MessagePack: JSON, and a server's error page.

import { firstValueFault } from "../text/parser.js";

const SAMPLE_SIZE = 1024;

/** The kind of document that `text` starts. ASCII is also a run of small integers, so a first character is not enough. */
export function documentOf(text: string): "HTML or XML" | "JSON" | undefined {
  const sample = text.slice(0, SAMPLE_SIZE).trimStart();
  if (/^<(?:!doctype\s|\?xml\s|html[\s>]|[a-z!][^\0\ufffd]*<\/[a-z][\w:-]*>)/i.test(sample)) return "HTML or XML";
  // Shorter JSON, such as [1], may well be three small integers.
  if (!/^[[{].{3,}\S/s.test(sample)) return undefined;
  // The sample may end inside a word or a number.
  const fault = firstValueFault(text.length > SAMPLE_SIZE ? sample.replace(/[\w.+\\-]{1,32}$/, "") : sample, false);
  return !fault || fault.code === "TRUNCATED" ? "JSON" : undefined;
}
