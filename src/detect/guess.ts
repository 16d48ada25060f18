// Guesses what an input is, when it may not be plain MessagePack. Much else also parses as MessagePack, as a run of
// small integers, so the command and the viewer show the guess as a note, each with a remedy of its own.

import { type Framing, prefixAt } from "../format/framing.js";
import { compressionOf, likelyFraming } from "../format/looks-like.js";
import { RecordId } from "../msgpackr/format.js";
import { documentOf } from "./document.js";
import { isTar, SIGNATURES } from "./signatures.js";
import { isPasted, isText, textOf } from "./text.js";
import { fillsFrame, isOneValue } from "./values.js";

export interface Guess {
  readonly kind: "archive" | "frames" | "pasted" | "JSON" | "HTML or XML" | "text" | "records";
  /** Completes "the input looks like". */
  readonly description: string;
  /** For the kind "frames". */
  readonly framing?: Framing;
}

/** `head` is the start of the input, and may end anywhere. */
export function guessFormat(head: Uint8Array): Guess | undefined {
  if (isOneValue(head)) return undefined;
  const framing = likelyFraming(head, fillsFrame);
  // Too many runs of small integers would pass for frames of one byte.
  if (framing && prefixAt(head, 0, framing)[1] > 1)
    return { kind: "frames", description: `values behind ${framing} length prefixes`, framing };
  if (head[0] < 0x80 && isTar(head)) return { kind: "archive", description: "a tar archive" };
  const compression = compressionOf(head, SIGNATURES);
  // The short signatures of these two occur by chance. Whoever can unpack them has tried by now.
  if (compression && compression !== "gzip" && compression !== "zlib")
    return { kind: "archive", description: `a file packed with ${compression}` };
  const text = textOf(head).trim();
  const document = documentOf(text);
  if (document) return { kind: document, description: document };
  if (isText(head)) {
    if (text.length >= 4 && isPasted(head)) return { kind: "pasted", description: "hex, base64 or a dump" };
    if (/^[[{]/.test(text)) return { kind: "text", description: "JSON or other text" };
    // Words, a whole line, or a JSON scalar.
    return /[a-z]{2} [a-z]{2}|..\n|^(?:null|true|false|".{2,}")$/is.test(textOf(head))
      ? { kind: "text", description: "plain text" }
      : undefined;
  }
  const startsWithRecordId = head[0] >= RecordId.First && head[0] < RecordId.FirstLong;
  return startsWithRecordId && head.some((byte) => byte >= 0x80)
    ? { kind: "records", description: "msgpackr's records, whose keys are shared structures" }
    : undefined;
}
