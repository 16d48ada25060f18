// The text of keys, values and sizes in the page. Each is cut to a bounded length, and holds no control character.

import { Kind, Lead } from "../../format/lead.js";
import { isControl } from "../../format/quote.js";
import { headSize, kindOf, lengthAt, numberAt } from "../../format/read/head.js";
import { decodeUtf8 } from "../../format/read/utf8.js";
import { hexPairs } from "../../text/characters.js";
import { print } from "../../text/printer.js";
import { float32Text, floatText, timestampText } from "../../text/scalar-text.js";
import { quoted, TextOutput } from "../../text/text-output.js";
import { ROOT } from "./nodes.js";
import type { Tree } from "./tree.js";

/** How much is shown, in bytes of the input. */
const enum Shown {
  Key = 80,
  Value = 240,
  ValueInPreview = 32,
  /** The characters after which a container's preview takes no more children. */
  Preview = 160,
}

const grouped = new Intl.NumberFormat("en");

export function numberText(count: number): string {
  return grouped.format(count);
}

export function counted(count: number, unit: string): string {
  return `${numberText(count)} ${unit}${count === 1 ? "" : "s"}`;
}

export function sizeText(size: number): string {
  if (size < 1000) return `${size} B`;
  return size < 999_500 ? `${(size / 1e3).toPrecision(3)} kB` : `${(size / 1e6).toPrecision(3)} MB`;
}

/** The contents of a JSON string, if they are a word that needs no quotes: an identifier, and not a constant. */
export function wordOf(json: string): string | undefined {
  return /^"(?!(?:null|true|false|NaN|Infinity)")([A-Za-z_][\w-]*)"$/.exec(json)?.[1];
}

/** The text of the scalar at `pos`, of whose payload `most` bytes are shown. */
export function scalarText({ bytes, view }: Tree, pos: number, most: number): string {
  const lead = bytes[pos];
  const kind = kindOf(lead);
  if (kind === Kind.Integer) return `${numberAt(view, pos)}`;
  if (kind === Kind.Float) return (lead === Lead.Float32 ? float32Text : floatText)(numberAt(view, pos) as number);
  if (kind < Kind.Integer) return lead === Lead.Nil ? "null" : `${lead === Lead.True}`;

  const start = pos + headSize(lead);
  const end = start + lengthAt(view, pos);
  let cut = Math.min(end, start + most);
  for (let i = 0; i < 3 && cut < end && bytes[cut] >> 6 === 2; i++) cut--;
  const more = cut < end ? "…" : "";
  const hex = (): string => `h"${hexPairs(bytes.subarray(start, cut)).join("")}"${more}`;
  if (kind === Kind.Ext) return timestampText(view, start, end - start) ?? `ext(${view.getInt8(start - 1)}, ${hex()})`;
  const text = kind === Kind.Str || isPlainText(bytes, start, cut) ? quoted(bytes, start, cut) : undefined;
  if (kind === Kind.Str) return text ? text + more : `str(${hex()})`;
  return text ? `bin(${text}${more})` : hex();
}

/** Ruby and old Python libraries write text as bins. */
function isPlainText(bytes: Uint8Array, start: number, end: number): boolean {
  const text = decodeUtf8(bytes, start, end);
  return Boolean(text) && ![...(text as string)].some((character) => isControl(character.charCodeAt(0)));
}

/** The kind of an entry's key: `Kind.Invalid` if it is damaged. */
export function keyKind(tree: Tree, node: number): Kind {
  return tree.valueStart(node) > tree.start(node) ? kindOf(tree.bytes[tree.start(node)]) : Kind.Invalid;
}

export function keyText(tree: Tree, node: number): string {
  const start = tree.start(node);
  const kind = keyKind(tree, node);
  if (kind === Kind.Invalid) return "(unreadable key)";
  if (kind !== Kind.Array && kind !== Kind.Map) {
    const text = scalarText(tree, start, Shown.Key);
    return wordOf(text) ?? text;
  }
  const size = tree.valueStart(node) - start;
  if (size > Shown.Key) return `${kind === Kind.Map ? "{…}" : "[…]"} of ${sizeText(size)}`;
  const out = new TextOutput();
  print(out, tree, start, { exact: true, indent: 0 });
  return out.toString();
}

/** What a row starts with: the key, the index, or the number of a top-level value. */
export function labelOf(tree: Tree, node: number): string {
  if (tree.isEntry(node)) return keyText(tree, node);
  if (tree.parent(node) !== ROOT) return `${tree.index(node)}`;
  return tree.childCount(ROOT) === 1 ? "$" : `#${tree.index(node) + 1}`;
}

export function isContainer(tree: Tree, node: number): boolean {
  return tree.kind(node) === Kind.Array || tree.kind(node) === Kind.Map;
}

/** "3 items", "1 pair" or "12 bytes", for a value whose head has a length. */
export function lengthText(tree: Tree, node: number): string {
  const kind = tree.kind(node);
  const unit = kind === Kind.Array ? "item" : kind === Kind.Map ? "pair" : "byte";
  return counted(lengthAt(tree.view, tree.valueStart(node)), unit);
}

/** A scalar, the first children of a container, or the reason for the damage. */
export function valueText(tree: Tree, node: number, most: number = Shown.Value): string {
  if (node === tree.damage?.node) return tree.damage.reason;
  if (!isContainer(tree, node)) return scalarText(tree, tree.valueStart(node), most);
  const isMap = tree.kind(node) === Kind.Map;
  const end = tree.after(node);
  let text = "";
  let child = node + 1;
  for (; child < end && text.length < Shown.Preview && child !== tree.damage?.node; child = tree.after(child)) {
    text += `${text && ", "}${isMap ? `${keyText(tree, child)}: ` : ""}${briefText(tree, child)}`;
  }
  if (child < end) text += `${text && ", "}…`;
  return isMap ? `{${text}}` : `[${text}]`;
}

function briefText(tree: Tree, node: number): string {
  if (tree.hasChildren(node)) return tree.kind(node) === Kind.Map ? "{…}" : "[…]";
  return valueText(tree, node, Shown.ValueInPreview);
}
