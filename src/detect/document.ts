// Recognises the documents that most often arrive in place of MessagePack: JSON, and a server's error page.

import { firstValueFault } from "../text/parser.js";
import { utf8Of } from "../text/scalar-parser.js";
import { documentKindOf } from "./signatures.js";

const SAMPLE_SIZE = 1024;

/** The kind of document that `text` is or starts, if that is beyond doubt. */
export function documentOf(text: string): ReturnType<typeof documentKindOf> {
  const sample = utf8Of(text.slice(0, SAMPLE_SIZE));
  // Shorter JSON, such as [1], may well be three small integers.
  if (!/^\s*[[{][\s\S]{3,}\S/.test(text.slice(0, SAMPLE_SIZE))) return documentKindOf(sample);
  const fault = firstValueFault(sample, false);
  return !fault || (fault.code === "TRUNCATED" && text.length > SAMPLE_SIZE) ? "JSON" : documentKindOf(sample);
}
