// Gets the MessagePack out of an input: decodes hex or base64, and warns if the bytes look like something else.

import { type Guess, guessFormat } from "../../detect/guess.js";
import { OtherEncodingError, type TextEncoding } from "../../detect/pasted/common.js";
import { PastedReader } from "../../detect/pasted/read-pasted.js";
import { isSampleComplete, startsAsBinary } from "../../detect/text.js";
import { DataError, PLAIN_ADVICE, warn } from "../messages.js";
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
  const { encoding, dialect, framing, strict } = options;
  const bytes = encoding ? uncompressed(decodePasted(input, encoding), options) : input;
  if (dialect === "plain") return yield* bytes;
  // Without --strict the guess is only a warning, so do not delay the output to collect a full sample.
  const { head, all } = await peek(bytes, (start) => !strict || isSampleComplete(start));
  const guess = guessFormat(head);
  if (guess) {
    const remedy = REMEDIES[guess.kind] + (guess.framing ? ` ${guess.framing}` : "");
    const message = `the input looks like ${guess.description}; ${remedy}`;
    const isDocument = guess.kind === "JSON" || guess.kind === "HTML or XML";
    if (strict && isDocument) throw new DataError(`${message} (${PLAIN_ADVICE})`);
    if (isDocument || !(framing || (encoding && guess.kind === "pasted"))) warn(message);
  }
  yield* all;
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
