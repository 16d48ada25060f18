// Finds the nodes whose key or scalar value contains a query, ignoring case. Strings are searched as bytes, so one huge
// string costs no more than many small ones. Numbers, constants and timestamps are searched as the tree prints them.

import { Kind } from "../../format/lead.js";
import { headSize, kindOf } from "../../format/read/head.js";
import { timestampText } from "../../text/scalar-text.js";
import { scalarText } from "./labels.js";
import { ROOT } from "./nodes.js";
import { STEPS_PER_PAUSE, type Task } from "./task.js";
import type { Tree } from "./tree.js";

interface Pattern {
  /** For each character, the byte sequences that may stand for it. */
  readonly characters: readonly (readonly Uint8Array[])[];
  /** It may match any bytes, and not only the data of a str, bin or ext. */
  readonly anywhere?: boolean;
  /** The query has an opening or a closing quote, so the match must start or end with the data. */
  readonly atStart?: boolean;
  readonly atEnd?: boolean;
}

/** Splits a query, such as `"a\nb"`, `h"00ff"` or `bin("text")`, into opening quote, contents and closing quote. */
const QUOTED = /^(?:(?:bin\(|str\(|ext\(-?\d+, )?(h?"))?((?:[^"\\]|\\.)+)("…?\)?)?$/;
/** Hex with a prefix, with spaces, or with both digits and letters. "2024" and "face" would match bytes by chance. */
const MEANT_AS_BYTES = /^[0\\]x|^\w\w\s|^(?=.*\d)(?=.*[a-f]).{6}/i;
const BYTES_PER_PAUSE = 1 << 15;
const NOT_FOUND = -1;

function textCharacters(text: string): Pattern["characters"] {
  const encoder = new TextEncoder();
  return [...text].map((character) =>
    [...new Set([character, character.toLowerCase(), character.toUpperCase()])]
      .filter((form) => [...form].length === 1)
      .map((form) => encoder.encode(form)),
  );
}

/** Empty unless the text is pairs of hex digits, which may have separators and prefixes. */
function hexCharacters(text: string): Pattern["characters"] {
  const digits = text.replace(/\b0x|\\x|[\s,:]/gi, "");
  const pairs = /^(?:[\da-f]{2})+$/i.test(digits) ? digits.match(/../g) : undefined;
  return pairs?.map((pair) => [Uint8Array.of(Number.parseInt(pair, 16))]) ?? [];
}

function unescaped(contents: string): string {
  try {
    return JSON.parse(`"${contents}"`);
  } catch {
    return contents;
  }
}

/** The query as it is typed, as bytes in hex, and as a value that was copied from the tree. */
function patternsOf(query: string): Pattern[] {
  const [, opening, contents = query, closing] = QUOTED.exec(query) ?? [];
  const anchors = { atStart: opening !== undefined, atEnd: closing?.includes("…") === false };
  const text = unescaped(contents);
  // An accented letter may be one code point or two, and looks the same.
  const texts = new Set([text, text.normalize("NFC"), text.normalize("NFD")]);
  const patterns: Pattern[] = [...texts].map((each) => ({ characters: textCharacters(each), ...anchors }));
  if (text !== query) patterns.push({ characters: textCharacters(query) });
  if (opening === 'h"') patterns.push({ characters: hexCharacters(contents), ...anchors });
  if (MEANT_AS_BYTES.test(query)) patterns.push({ characters: hexCharacters(query), anywhere: true });
  return patterns.filter(({ characters }) => characters.length > 0);
}

/** Where the match that starts at `start` ends, or NOT_FOUND. */
function matchEnd(pattern: Pattern, bytes: Uint8Array, start: number): number {
  let pos = start;
  for (const forms of pattern.characters) {
    const size = sizeOfFormAt(forms, bytes, pos);
    if (size === 0) return NOT_FOUND;
    pos += size;
  }
  return pos;
}

function sizeOfFormAt(forms: readonly Uint8Array[], bytes: Uint8Array, pos: number): number {
  for (const form of forms) {
    let same = 0;
    while (same < form.length && bytes[pos + same] === form[same]) same++;
    if (same === form.length) return same;
  }
  return 0;
}

export class Search {
  /** How many nodes have been found so far. */
  count = 0;
  private readonly found: Uint8Array;
  /** The offsets of matches that lie so far into their nodes that finding them again would block the page. */
  private readonly farHits = new Map<number, number>();
  private readonly patterns: Pattern[];
  /** 1 for each byte that a match may start with. */
  private readonly firstBytes = new Uint8Array(256);
  private readonly lowerQuery: string;
  /** The kinds of scalar that are not stored as text, and whose text could hold the query. */
  private readonly printedKinds: Kind[] = [];

  constructor(
    private readonly tree: Tree,
    typed: string,
  ) {
    // Copying a word often takes a space along. Spaces within quotes count.
    const query = typed.trim() || typed;
    this.found = new Uint8Array(tree.count);
    this.patterns = patternsOf(query);
    for (const form of this.patterns.flatMap(({ characters }) => characters[0])) this.firstBytes[form[0]] = 1;

    const lower = query.toLowerCase();
    this.lowerQuery = lower;
    if ("null\ntrue\nfalse".includes(lower)) this.printedKinds.push(Kind.Nil, Kind.Boolean);
    if (/^-?\d*$/.test(lower)) this.printedKinds.push(Kind.Integer);
    if (/^[\d.e+-]+$/.test(lower) || "nan\n-infinity".includes(lower)) this.printedKinds.push(Kind.Float);
    if (/^[\d.:tz-]+$/.test(lower)) this.printedKinds.push(Kind.Ext);
  }

  /** Finds the nodes in their order. */
  *run(): Task<void> {
    const { tree } = this;
    const { length } = tree.bytes;
    for (let node = ROOT + 1, pos = 0; node < tree.count; ) {
      const end = Math.min(pos + BYTES_PER_PAUSE, tree.start(Math.min(node + STEPS_PER_PAUSE, tree.count)));
      for (let hit = this.firstHit(pos, end); hit !== NOT_FOUND; ) {
        const owner = tree.nodeAt(hit);
        this.add(owner);
        if (hit - tree.start(owner) > BYTES_PER_PAUSE) this.farHits.set(owner, hit);
        hit = this.firstHit(tree.start(owner + 1), end);
      }
      for (; node < tree.count && tree.start(node + 1) <= end; node++) if (this.matchesPrinted(node)) this.add(node);
      pos = this.has(node) ? tree.start(node + 1) : end;
      yield pos / length;
    }
  }

  has(node: number): boolean {
    return this.found[node] === 1;
  }

  /** The nearest node found after `node`, or before it, going round the ends. There is at least one. */
  next(node: number, direction: 1 | -1): number {
    const { found } = this;
    const near = direction === 1 ? found.indexOf(1, node + 1) : found.lastIndexOf(1, Math.max(node - 1, 0));
    return near !== NOT_FOUND ? near : direction === 1 ? found.indexOf(1) : found.lastIndexOf(1);
  }

  /** How many of the nodes found are not after `node`. */
  rank(node: number): number {
    let rank = 0;
    for (let each = 0; each <= node; each++) rank += this.found[each];
    return rank;
  }

  /** The byte at which a node that was found matches. */
  offsetIn(node: number): number {
    const hit = this.farHits.get(node) ?? this.firstHit(this.tree.start(node), this.tree.start(node + 1));
    return hit === NOT_FOUND ? this.tree.start(node) : hit;
  }

  private add(node: number): void {
    if (!this.has(node)) this.count++;
    this.found[node] = 1;
  }

  private firstHit(start: number, end: number): number {
    const { firstBytes, patterns } = this;
    const { bytes } = this.tree;
    for (let pos = start; pos < end; pos++) {
      if (firstBytes[bytes[pos]] === 0) continue;
      for (const pattern of patterns) {
        const last = matchEnd(pattern, bytes, pos);
        if (last !== NOT_FOUND && (pattern.anywhere || this.isInData(pattern, pos, last))) return pos;
      }
    }
    return NOT_FOUND;
  }

  /** Whether the bytes lie within the data of one key or value. Heads and numbers may equal text by chance. */
  private isInData({ atStart, atEnd }: Pattern, start: number, end: number): boolean {
    const { tree } = this;
    const node = tree.nodeAt(start);
    const valueStart = tree.valueStart(node);
    const inKey = start < valueStart;
    if (inKey && !tree.isEntry(node)) return false;
    const head = inKey ? tree.start(node) : valueStart;
    const lead = tree.bytes[head];
    const dataStart = head + headSize(lead);
    const dataEnd = inKey ? valueStart : tree.start(node + 1);
    const startFits = atStart ? start === dataStart : start >= dataStart;
    return kindOf(lead) >= Kind.Str && startFits && (atEnd ? end === dataEnd : end <= dataEnd);
  }

  private matchesPrinted(node: number): boolean {
    const { tree, printedKinds } = this;
    if (printedKinds.length === 0) return false;
    if (printedKinds.includes(tree.kind(node)) && this.matchesPrintedAt(tree.valueStart(node), tree.end(node)))
      return true;
    if (!tree.isEntry(node) || !printedKinds.includes(kindOf(tree.bytes[tree.start(node)]))) return false;
    return tree.valueStart(node) > tree.start(node) && this.matchesPrintedAt(tree.start(node), tree.valueStart(node));
  }

  private matchesPrintedAt(start: number, end: number): boolean {
    const { tree } = this;
    const lead = tree.bytes[start];
    const data = start + headSize(lead);
    const text = kindOf(lead) === Kind.Ext ? timestampText(tree.view, data, end - data) : scalarText(tree, start, 0);
    return text?.toLowerCase().includes(this.lowerQuery) === true;
  }
}
