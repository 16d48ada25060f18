// Parses the arrays and maps of JSON or, with `exact`, of the lossless text, and writes MessagePack as it goes.

import { DecodeError } from "../format/errors.js";
import { Fault, toFault } from "../format/fault.js";
import { Lead } from "../format/lead.js";
import { leadNamed } from "../format/names.js";
import { fillHeads, HEAD_ROOM, type LateHead } from "../format/write/late-heads.js";
import { newOutput, type Output, reserve } from "../format/write/output.js";
import { Char } from "./characters.js";
import { END, Lexer } from "./lexer.js";
import { likelyCause } from "./likely-cause.js";
import { parseScalar, parseString, utf8Of } from "./scalar-parser.js";

/** A position in a text. Both count from 1, and columns count characters. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

export const START_POSITION: Position = { line: 1, column: 1 };

/** The position of byte `offset`, in bytes that start at `origin`. */
export function positionOf(bytes: Uint8Array, offset: number, origin: Position): Position {
  let { line, column } = origin;
  for (let i = 0; i < offset; i++) {
    if (bytes[i] === Char.LineFeed || (bytes[i] === Char.Return && bytes[i + 1] !== Char.LineFeed)) {
      line++;
      column = 1;
    } else if (bytes[i] >> 6 !== 2) {
      column++;
    }
  }
  return { line, column };
}

/** The public error, which also has a `line` and a `column`. */
export function textError(thrown: unknown, lexer: Lexer, origin: Position): DecodeError & Position {
  const { code, reason, offset = lexer.pos } = toFault(thrown);
  const { line, column } = positionOf(lexer.bytes, offset, origin);
  const cause = code === "SYNTAX" || code === "TRUNCATED" ? likelyCause(lexer.bytes, offset) : undefined;
  const message = `${reason} at line ${line}, column ${column}${cause ? `; ${cause}` : ""}`;
  const error = new DecodeError(message, { code: code === "TRUNCATED" ? "SYNTAX" : code });
  return Object.assign(error, { line, column, offset });
}

/** Opens a container if one starts here, as `[` or `{` or with its format, as in `array16([`. */
function open(lexer: Lexer, pos: number, exact: boolean): LateHead | undefined {
  const first = lexer.peek();
  const start = lexer.pos;
  let lead: number | undefined;
  if (exact && (first === Char.A || first === Char.M)) {
    lead = leadNamed(lexer.word());
    if (lead === undefined) {
      lexer.pos = start;
      return undefined;
    }
    lexer.expect(Char.OpenParen);
    lexer.expect(lead >= Lead.Map16 ? Char.OpenBrace : Char.OpenBracket);
  } else if (!lexer.take(Char.OpenBrace) && !lexer.take(Char.OpenBracket)) {
    return undefined;
  }
  return { head: pos, isMap: lead === undefined ? first === Char.OpenBrace : lead >= Lead.Map16, children: 0, lead };
}

function close(lexer: Lexer, { isMap, lead }: LateHead): boolean {
  if (!lexer.take(isMap ? Char.CloseBrace : Char.CloseBracket)) return false;
  if (lead !== undefined) lexer.expect(Char.CloseParen);
  return true;
}

/** Parses one top-level value into `output` at `start`, and returns where it ends. It does not recurse. */
export function parseValue(lexer: Lexer, output: Output, start: number, exact: boolean): number {
  const heads: LateHead[] = [];
  const stack: LateHead[] = [];
  let pos = start;
  for (;;) {
    let parent: LateHead | undefined = stack[stack.length - 1];
    const mustBeString = !exact && parent?.isMap && parent.children % 2 === 0;
    const container = mustBeString ? undefined : open(lexer, pos, exact);
    if (container) {
      reserve(output, pos, HEAD_ROOM);
      pos += HEAD_ROOM;
      heads.push(container);
      if (!close(lexer, container)) {
        stack.push(container);
        continue;
      }
    } else {
      const offset = lexer.pos;
      try {
        pos = mustBeString ? parseString(lexer, output, pos) : parseScalar(lexer, output, pos, exact);
      } catch (thrown) {
        if (thrown instanceof Fault) thrown.offset ??= offset;
        throw thrown;
      }
    }

    for (; parent; parent = stack[stack.length - 1]) {
      if (++parent.children % 2 === 1 && parent.isMap) {
        lexer.expect(Char.Colon);
        break;
      }
      if (lexer.take(Char.Comma)) break;
      if (!close(lexer, parent)) throw lexer.unexpected(parent.isMap ? '"," or "}"' : '"," or "]"');
      stack.pop();
    }
    if (!parent) return fillHeads(output, heads, pos);
  }
}

/** The fault in the first top-level value of a text or in the rest of its last line, if there is one. */
export function firstValueFault(text: Uint8Array | string, exact: boolean): Fault | undefined {
  const lexer = new Lexer(utf8Of(text));
  try {
    parseValue(lexer, newOutput(), 0, exact);
    skipLineEnd(lexer);
    return undefined;
  } catch (thrown) {
    return toFault(thrown);
  }
}

/** Skips the blanks that may follow a top-level value, up to the end of its line. False if the text ends first. */
export function skipLineEnd(lexer: Lexer): boolean {
  const { bytes } = lexer;
  while (bytes[lexer.pos] === Char.Space || bytes[lexer.pos] === Char.Tab) lexer.pos++;
  const code = bytes[lexer.pos] ?? END;
  if (code !== END && code !== Char.LineFeed && code !== Char.Return) throw lexer.unexpected("the end of the line");
  return code !== END;
}
