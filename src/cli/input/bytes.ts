// Gets the MessagePack out of an input: decodes hex or base64, and objects if the bytes look like something else.

import { type Guess, guessFormat } from "../../detect/guess.js";
import { OtherEncodingError, type TextEncoding } from "../../detect/pasted/common.js";
import { PastedReader } from "../../detect/pasted/read-pasted.js";
import { isSampleComplete, startsAsBinary } from "../../detect/text.js";
import { isOneValue } from "../../detect/values.js";
import { textAtStart } from "../../format/looks-like.js";
import { DataError, PLAIN_ADVICE, replacesInput, warn } from "../messages.js";
import type { Invocation } from "../usage/arguments.js";
import { type Chunks, peek } from "./chunks.js";
import { uncompressed } from "./compression.js";
import { asUtf8 } from "./utf8.js";

const REMEDIES: Record<Guess["kind"], string> = {
  archive: 'take the data out, as in "tar -xOf FILE | snugpack decode"',
  frames: "use --framing",
  pasted: "use --hex or --base64",
  JSON: "encode converts JSON",
  "HTML or XML": "if it is an error page, check the address and the status",
  text: "each character is read as an integer",
  records: `snugpack/msgpackr reads them, given those (${PLAIN_ADVICE})`,
};

/** `input` has been through `uncompressed` once. The bytes that hex or base64 stands for may be compressed again. */
export async function* bytesOf(input: Chunks, options: Invocation): Chunks {
  const { encoding, dialect, framing, strict, inPlace } = options;
  const bytes = encoding ? uncompressed(decodePasted(input, encoding), options) : input;
  if (dialect === "plain") return yield* bytes;
  // Where the guess is only a note, do not delay the output to collect a full sample.
  const { head, all } = await peek(bytes, (start) => !(strict || inPlace) || isSampleComplete(start));
  const guess = guessFormat(head);
  if (inPlace && !framing && !startsWithData(head))
    throw replacesInput(`it looks like ${guess?.description ?? "text or another format"} (${PLAIN_ADVICE})`);
  if (guess) judge(guess, head, options);
  yield* all;
}

/** Any other file reads as small integers, at least for a while. */
function startsWithData(head: Buffer): boolean {
  return startsAsBinary(head) && (isOneValue(head) || !textAtStart(head));
}

/** Refuses the input where a wrong reading would be approved or would replace a file, and else gives a note. */
function judge({ kind, description, framing: likelyFraming }: Guess, head: Buffer, options: Invocation): void {
  const { command, encoding, framing, strict, mayBeInPlace } = options;
  const isDocument = kind === "JSON" || kind === "HTML or XML";
  if (!isDocument && (framing || (encoding && kind === "pasted"))) return;
  const message = `the input looks like ${description}; ${REMEDIES[kind]}${likelyFraming ? ` ${likelyFraming}` : ""}`;
  // Frames and records are MessagePack of a kind, and so may well be two or three characters, such as [1].
  const isForeign = kind !== "frames" && kind !== "records" && (head.length > 3 || head.includes("\n"));
  const replacesFile = mayBeInPlace && (command === "decode" || command === "get");
  if (isForeign && (strict || replacesFile)) throw new DataError(`${message} (${PLAIN_ADVICE})`);
  warn(message);
}

async function* decodePasted(chunks: Chunks, encoding: TextEncoding): Chunks {
  const reader = new PastedReader(encoding);
  const decoder = new TextDecoder();
  const { head, all } = await peek(chunks, () => true);
  if (startsAsBinary(head) && decoder.decode(head.subarray(0, 2)).startsWith("\ufffd"))
    throw new DataError(`the input is not text; if it is MessagePack, leave out --${encoding}`);
  try {
    for await (const chunk of asUtf8(all)) yield reader.push(decoder.decode(chunk, { stream: true }));
    yield reader.push(decoder.decode());
    yield reader.finish();
  } catch (error) {
    throw error instanceof OtherEncodingError ? new DataError(`${error.message}; use --${error.likely}`) : error;
  }
}
