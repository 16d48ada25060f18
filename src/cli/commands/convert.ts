// snugpack convert: MessagePack to the lossless text, or text to MessagePack, whichever the input is.

import { isPasted, isSampleComplete, isText, textOf } from "../../detect/text.js";
import { fillsFrame } from "../../detect/values.js";
import { prefixAt } from "../../format/framing.js";
import { peek } from "../input/chunks.js";
import { warn } from "../messages.js";
import type { Command } from "./command.js";
import { encode } from "./encode.js";
import { printAsIs } from "./print.js";

export const convert: Command = async (input, out, options) => {
  const { encoding, framing } = options;
  const isBinary = (head: Uint8Array): boolean => {
    if (!framing) return !isText(head);
    // A length prefix may be a printable character.
    const [size, length] = prefixAt(head, 0, framing);
    return !isText(head) || fillsFrame(head.subarray(size, size + length), length);
  };
  const { head, all } = await peek(input, isSampleComplete);
  const isMessagePack = encoding ? /^[\s\w,:\\+/=-]*$/.test(textOf(head)) || isPasted(head) : isBinary(head);
  if (isMessagePack) return printAsIs(all, out, options);
  let first: Uint8Array | string | undefined;
  const write = (data: Uint8Array | string): Promise<void> => {
    first ??= data;
    return out.write(data);
  };
  await encode(all, { ...out, write }, options);
  if (first instanceof Buffer && !isBinary(first))
    warn("these bytes also read as text; use decode --exact to convert them back");
};
