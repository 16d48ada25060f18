// Builds the hint for an input that does not look like MessagePack, or does not match the chosen framing.

import { guessFormat } from "../../detect/guess.js";
import { isText } from "../../detect/text.js";
import type { Framing } from "../../format/framing.js";
import { likenessOf } from "../../format/looks-like.js";
import { ROOT } from "./nodes.js";
import type { Tree } from "./tree.js";

const SAMPLE_SIZE = 1 << 20;

export interface Hint {
  readonly message: string;
  /** What to read the input as, if the page can. */
  readonly remedy?: Framing | "unframed" | "text";
}

export function hintFor(tree: Tree): Hint | undefined {
  if (!tree.damage && (tree.framing || tree.childCount(ROOT) === 1)) return undefined;
  const { kind, description, framing } = guessFormat(tree.bytes.subarray(0, SAMPLE_SIZE)) ?? {};
  const message = `The input looks like ${description}`;
  if (kind === "archive") return { message: `${message}; unpack it first` };
  if (framing && framing !== tree.framing) return { message, remedy: framing };
  if (tree.framing && !tree.isWhole(ROOT + 1))
    return { message: `Framing is set to ${tree.framing}, and the first frame does not fit`, remedy: "unframed" };
  if (kind && !framing) return { message, remedy: kind === "pasted" || kind === "text" ? "text" : undefined };
  const likeness = tree.framing ? undefined : likenessOf(tree.bytes);
  const remedy = isText(tree.bytes) ? "text" : undefined;
  return likeness && { message: `The input looks like ${likeness.join("")}`, remedy };
}
