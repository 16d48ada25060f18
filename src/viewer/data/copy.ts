// A node's path and its JSON, to show and to copy.

import { toDecodeError } from "../../format/fault.js";
import { Kind } from "../../format/lead.js";
import { headSize, numberAt } from "../../format/read/head.js";
import { print } from "../../text/printer.js";
import { quoted, TextOutput } from "../../text/text-output.js";
import { MAX_COPY_SIZE, mebibytes } from "../limits.js";
import { keyKind, keyText, numberText, wordOf } from "./labels.js";
import { type Damage, ROOT } from "./nodes.js";
import type { Tree } from "./tree.js";

const SHOWN_STEPS = 24;
/** Far more than a command line holds. */
const MAX_PATH_LENGTH = 1 << 20;
/** Indenting can make deep data a hundred times as long. */
const INDENT_UP_TO = 1 << 18;

/** Turns a key's display text into a path segment: `.name` or `[key]`. */
export function shownStep(key: string): string {
  return wordOf(`"${key}"`) ? `.${key}` : `[${key}]`;
}

/** The path from the node's top-level value, with long keys and all but the last steps left out. */
export function shownPath(tree: Tree, node: number): string {
  if (hasUnreadableKey(tree, node)) return `a key of ${shownPath(tree, tree.parent(node))}`;
  let path = "";
  for (let each = node, steps = 0; tree.parent(each) !== ROOT; each = tree.parent(each), steps++) {
    if (steps === SHOWN_STEPS) return `$…${path}`;
    path = (tree.isEntry(each) ? shownStep(keyText(tree, each)) : `[${tree.index(each)}]`) + path;
  }
  return `$${path}`;
}

function hasUnreadableKey(tree: Tree, node: number): boolean {
  return tree.isEntry(node) && keyKind(tree, node) === Kind.Invalid;
}

/** What is wrong, in which of several values, and where in that value. */
export function damageText(tree: Tree, { node, reason, offset }: Damage): string {
  const value = tree.childCount(ROOT) > 1 ? `value ${numberText(tree.valueNumber(node))}, ` : "";
  const path = tree.parent(node) === ROOT ? "" : ` at ${shownPath(tree, node)}`;
  return `${reason}${path} (${value}byte ${numberText(offset)})`;
}

/** The whole path, as `snugpack get` reads it. Throws if there is none. */
export function pathOf(tree: Tree, node: number): string {
  if (hasUnreadableKey(tree, node)) throw new Error("A key that cannot be read has no path");
  let path = "";
  for (let each = node; tree.parent(each) !== ROOT; each = tree.parent(each)) {
    path = (tree.isEntry(each) ? stepOf(tree, each) : `[${tree.index(each)}]`) + path;
    if (path.length > MAX_PATH_LENGTH) throw new Error("The path is too long to copy");
  }
  return `$${path}`;
}

function stepOf(tree: Tree, entry: number): string {
  const start = tree.start(entry);
  const kind = keyKind(tree, entry);
  if (kind === Kind.Integer) return `[${numberAt(tree.view, start)}]`;
  if (kind === Kind.Float) return `["${numberAt(tree.view, start)}"]`;
  const isText = kind === Kind.Str || kind === Kind.Bin;
  const json = isText && quoted(tree.bytes, start + headSize(tree.bytes[start]), tree.valueStart(entry));
  if (!json) throw new Error(`A path cannot name the key ${keyText(tree, entry)}`);
  return shownStep(wordOf(json) ?? json);
}

/** The value as `snugpack decode` prints it. Throws if it is damaged or too large. */
export function jsonOf(tree: Tree, node: number): string {
  const start = tree.valueStart(node);
  const size = tree.end(node) - start;
  if (!tree.isWhole(node)) throw new Error("A damaged value has no JSON; copy its parts");
  if (size > MAX_COPY_SIZE) throw new Error(`Over ${mebibytes(MAX_COPY_SIZE)} cannot be copied; use snugpack get`);
  const out = new TextOutput();
  try {
    const indent = size > INDENT_UP_TO ? 0 : 2;
    print(out, tree, start, { exact: false, indent, binKeysAsText: true, shortestFloat32: true });
  } catch (thrown) {
    throw toDecodeError(thrown, start);
  }
  return out.toString();
}
