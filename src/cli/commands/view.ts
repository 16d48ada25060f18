// snugpack view: writes the viewer's page, with the input inside if there is one.

import { basename } from "node:path";
import { Readable } from "node:stream";
import { isMsgpackr } from "../../msgpackr/recognize.js";
import { MAX_VIEW_SIZE, mebibytes } from "../../viewer/limits.js";
import { bytesOf } from "../input/bytes.js";
import type { Chunks } from "../input/chunks.js";
import { GzipError, uncompressed } from "../input/compression.js";
import { emptyInput, hasStandardInput } from "../input/source.js";
import { DataError, noteDialect, warn } from "../messages.js";
import { pageOf } from "../output/page.js";
import type { Invocation } from "../usage/arguments.js";
import { mayHaveMarker } from "../values/dialect.js";
import type { Command } from "./command.js";

/** Unlike the other commands, it gets the input before gzip is unpacked. */
export const view: Command = async (input, out, options) => {
  const { needsInput, file, framing, dialect } = options;
  if (!needsInput && !(await hasStandardInput())) return out.write(pageOf());
  const bytes = await contentsOf(input, options);
  if (!dialect && !framing && mayHaveMarker(bytes) && isMsgpackr(bytes)) noteDialect();
  const name = file === undefined ? "standard input" : basename(file);
  await out.write(pageOf({ name, bytes, framing, isPlain: dialect === "plain" }));
};

/** Damaged gzip goes into the page as it is, since the page shows what can be unpacked and says what is wrong. */
async function contentsOf(input: Chunks, options: Invocation): Promise<Buffer> {
  const packed = options.encoding ? undefined : await collect(input);
  try {
    return await collect(bytesOf(uncompressed(packed ? Readable.from([packed]) : input, options), options));
  } catch (error) {
    if (!packed || !(error instanceof GzipError)) throw error;
    warn(error.message);
    return packed;
  }
}

async function collect(input: Chunks): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of input) {
    chunks.push(Buffer.from(chunk));
    size += chunk.length;
    if (size > MAX_VIEW_SIZE)
      throw new DataError(`the viewer takes at most ${mebibytes(MAX_VIEW_SIZE)}; use get, decode or inspect for more`);
  }
  if (size === 0) throw emptyInput();
  return Buffer.concat(chunks);
}
