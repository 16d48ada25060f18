// snugpack decode and get, and the half of convert that prints text.

import { decodeSettings } from "../../codec/options/settings.js";
import { type Cursor, openCursor } from "../../codec/read/cursor.js";
import { viewOf } from "../../format/bytes.js";
import type { MsgpackError } from "../../format/errors.js";
import { toDecodeError } from "../../format/fault.js";
import { wrapperOf } from "../../format/lz4-wrapper.js";
import { skipValues } from "../../format/read/scan.js";
import type { Store } from "../../format/write/output.js";
import { decompress } from "../../lz4/decompress.js";
import { Char } from "../../text/characters.js";
import { firstFault } from "../../text/convert.js";
import { print, type Style } from "../../text/printer.js";
import { TextOutput } from "../../text/text-output.js";
import { locate } from "../../wire/get-in.js";
import { bytesOf } from "../input/bytes.js";
import { DataError, noteDialect, replacesInput } from "../messages.js";
import type { Destination } from "../output/destination.js";
import type { Invocation } from "../usage/arguments.js";
import { visitMessages } from "../values/msgpackr.js";
import { Standardizer } from "../values/standardize.js";
import { visitValues } from "../values/visit.js";
import { type Command, FLUSH_FROM } from "./command.js";

type Input = Store<ArrayBufferLike>;

/** Prints the part of each value at `options.path`. Only `get` has a path; other commands print whole values. */
class Printer {
  /** How many values contained the path. */
  printed = 0;
  private readonly text = new TextOutput();
  private readonly settings = decodeSettings({ maxDepth: Infinity, maxArrayLength: Infinity, maxMapLength: Infinity });
  private cursor: Cursor | undefined;

  constructor(
    private readonly out: Destination,
    private readonly style: Style,
    private readonly options: Pick<Invocation, "path" | "inPlace">,
  ) {}

  /** `offset` is where the value starts in the input. */
  value(input: Input, start: number, end: number, offset: number): Promise<void> | undefined {
    const { text } = this;
    const mark = text.length;
    try {
      const found = this.options.path.length === 0 ? start : this.locate(input, start, end);
      if (found < 0) return undefined;
      print(text, input, found, this.style);
      text.char(Char.LineFeed);
    } catch (thrown) {
      text.length = mark;
      throw toDecodeError(thrown, offset);
    }
    if (this.options.inPlace && !this.style.exact) this.checkLossless(input, start, offset);
    this.printed++;
    return text.length > FLUSH_FROM ? this.flush() : undefined;
  }

  /** Prints well-formed values that were unpacked from the input's value at `offset`. */
  async values(bytes: Uint8Array, offset: number): Promise<void> {
    const input = { bytes, view: viewOf(bytes) };
    for (let pos = 0; pos < bytes.length; ) {
      const end = skipValues(input.view, pos, bytes.length, 1);
      const work = this.value(input, pos, end, offset);
      if (work) await work;
      pos = end;
    }
  }

  async flush(): Promise<void> {
    if (this.text.length > 0) await this.out.write(this.text.take());
  }

  /** Refuses to overwrite the input file with JSON that loses data, that is, differs from the lossless text. */
  private checkLossless(input: Input, start: number, offset: number): void {
    const [json, exact] = [false, true].map((exact) => {
      const mark = this.text.length;
      print(this.text, input, start, { exact, indent: 0 });
      return this.text.take(mark);
    });
    if (Buffer.compare(json, exact) !== 0)
      throw replacesInput(`JSON cannot hold the value at byte ${offset} as it is, though --exact can`);
  }

  /** One cursor serves all the values of a chunk. */
  private locate({ bytes }: Input, start: number, end: number): number {
    // The framer reuses its buffer from position 0, which makes a cursor's cached text stale.
    if (this.cursor?.input !== bytes || start === 0) this.cursor = openCursor(bytes, this.settings);
    const { cursor } = this;
    cursor.pos = start;
    cursor.unclaimed = end - start;
    return locate(cursor, this.options.path, 0);
  }
}

function unwrapLz4(wrapper: Uint8Array, offset: number, maxByteSize: number | undefined): Uint8Array {
  try {
    const bytes = decompress(wrapper, { maxByteSize });
    const fault = firstFault(bytes);
    if (fault) throw fault;
    return bytes;
  } catch (error) {
    throw new DataError(`in the LZ4 payload at byte ${offset}: ${(error as MsgpackError).message}`);
  }
}

export const decode: Command = async (input, out, options) => {
  const { exact, indent = out.isTerminal ? 2 : 0, path, maxSize, dialect } = options;
  const printer = new Printer(out, { exact, indent, binKeysAsText: true }, options);
  const standardizer = new Standardizer(options);
  const flush = (): Promise<void> => printer.flush();
  await visitValues(bytesOf(input, options), options, {
    flush,
    value: (store, start, end, offset) =>
      dialect !== "plain" && wrapperOf(store.view, start, end) !== undefined
        ? printer.values(unwrapLz4(store.bytes.subarray(start, end), offset, maxSize), offset)
        : printer.value(store, start, end, offset),
    msgpackr: (rest) =>
      visitMessages(rest, options, {
        flush,
        message: (message) => printer.values(standardizer.bytesOf(message), message.offset),
      }),
  });
  if (printer.printed === 0 && path.length > 0) throw new DataError(`there is nothing at ${options.target}`);
};

/** Prints the lossless text of the bytes as they are, without unpacking LZ4 or msgpackr's dialect. */
export const printAsIs: Command = async (input, out, options) => {
  const printer = new Printer(out, { exact: true, indent: 2 }, options);
  await visitValues(bytesOf(input, options), options, {
    flush: () => printer.flush(),
    value: (store, start, end, offset) => printer.value(store, start, end, offset),
    msgpackr: noteDialect,
  });
};
