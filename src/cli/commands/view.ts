// snugpack view: writes the viewer's page, with the input inside if there is one.

import { basename } from "node:path";
import { isMsgpackr } from "../../msgpackr/recognize.js";
import { MAX_VIEW_SIZE, mebibytes } from "../../viewer/limits.js";
import { bytesOf } from "../input/bytes.js";
import { emptyInput, hasStandardInput } from "../input/source.js";
import { DataError, noteDialect } from "../messages.js";
import { pageOf } from "../output/page.js";
import { mayHaveMarker } from "../values/dialect.js";
import type { Command } from "./command.js";

export const view: Command = async (input, out, options) => {
  const { needsInput, file, framing, dialect } = options;
  if (!needsInput && !(await hasStandardInput())) return out.write(pageOf());
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of bytesOf(input, options)) {
    chunks.push(chunk);
    size += chunk.length;
    if (size > MAX_VIEW_SIZE)
      throw new DataError(`the viewer takes at most ${mebibytes(MAX_VIEW_SIZE)}; use get, decode or inspect for more`);
  }
  if (size === 0) throw emptyInput();
  const bytes = Buffer.concat(chunks);
  if (!dialect && !framing && mayHaveMarker(bytes) && isMsgpackr(bytes)) noteDialect();
  const name = file === undefined ? "standard input" : basename(file);
  await out.write(pageOf({ name, bytes, framing, isPlain: dialect === "plain" }));
};
