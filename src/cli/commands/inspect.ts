// snugpack inspect: an annotated hex dump.

import { type Framing, prefixSize, putPrefix } from "../../format/framing.js";
import { dump, inspectLines } from "../../text/inspect.js";
import { counted } from "../../text/scalar-text.js";
import { bytesOf } from "../input/bytes.js";
import { noteDialect } from "../messages.js";
import { visitValues } from "../values/visit.js";
import { type Command, FLUSH_FROM } from "./command.js";

export const inspect: Command = async (input, out, options) => {
  const { framing } = options;
  let text = "";
  let shownTo = 0;
  const flush = async (): Promise<void> => {
    const ready = text;
    text = "";
    if (ready) await out.write(ready);
  };
  const show = async (lines: Iterable<string>): Promise<void> => {
    for (const line of lines) {
      text += `${line}\n`;
      if (text.length > FLUSH_FROM) await flush();
    }
  };
  await visitValues(bytesOf(input, options), options, {
    flush,
    async value({ bytes }, start, end, offset) {
      if (framing) await show(prefixLines(framing, end - start, shownTo, offset - shownTo));
      shownTo = offset + end - start;
      await show(inspectLines(bytes.subarray(start, end), offset));
    },
    damage: (bytes, offset) => show(inspectLines(bytes, offset)).then(flush),
    msgpackr: noteDialect,
  });
};

/** The framer does not keep a prefix's bytes, so they are rebuilt from its size and the length that it announced. */
function prefixLines(framing: Framing, length: number, offset: number, size: number): Iterable<string> {
  const bytes = new Uint8Array(size);
  putPrefix(bytes, 0, framing, length);
  // A varint may be longer than it needs to be.
  for (let i = prefixSize(framing, length) - 1; i < size - 1; i++) bytes[i] |= 0x80;
  return dump(bytes, 0, size, offset, `${framing} frame of ${counted(length, "byte")}`);
}
