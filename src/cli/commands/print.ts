// snugpack decode, and the half of convert that prints text.

import type { Store } from "../../format/bytes.js";
import { toDecodeError } from "../../format/fault.js";
import { Char } from "../../text/characters.js";
import { print, type Style } from "../../text/printer.js";
import { TextOutput } from "../../text/text-output.js";
import { bytesOf } from "../input/bytes.js";
import { noteDialect, replacesInput } from "../messages.js";
import type { Destination } from "../output/destination.js";
import type { Invocation } from "../usage/arguments.js";
import { visitUnpacked } from "../values/unpack.js";
import { visitValues } from "../values/visit.js";
import { type Command, FLUSH_FROM } from "./command.js";

type Input = Store<ArrayBufferLike>;

export class Printer {
  private readonly text = new TextOutput();
  private readonly style: Style;

  constructor(
    private readonly out: Destination,
    private readonly options: Pick<Invocation, "exact" | "indent" | "inPlace">,
  ) {
    const { exact, indent = out.isTerminal ? 2 : 0 } = options;
    this.style = { exact, indent, binKeysAsText: true, shortestFloat32: true };
  }

  /** `offset` is where the value starts in the input. Returns a promise if it has begun a write. */
  readonly value = (input: Input, start: number, _end: number, offset: number): Promise<void> | undefined => {
    this.add(input, start, offset);
    return this.flushIfFull();
  };

  readonly flush = async (): Promise<void> => {
    if (this.text.length > 0) await this.out.write(this.text.take());
  };

  flushIfFull(): Promise<void> | undefined {
    return this.text.length > FLUSH_FROM ? this.flush() : undefined;
  }

  add(input: Input, start: number, offset: number): void {
    const { text } = this;
    const { exact, inPlace } = this.options;
    const mark = text.length;
    try {
      print(text, input, start, this.style);
      text.char(Char.LineFeed);
    } catch (thrown) {
      text.length = mark;
      throw toDecodeError(thrown, start, offset - start);
    }
    if (inPlace && !exact) this.checkLossless(input, start, offset);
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
}

export const decode: Command = (input, out, options) =>
  visitUnpacked(bytesOf(input, options), options, new Printer(out, options));

/** Prints the lossless text of the bytes as they are, without unpacking LZ4 or msgpackr's dialect. */
export const printAsIs: Command = (input, out, options) => {
  const { value, flush } = new Printer(out, { exact: true, indent: 2 });
  return visitValues(bytesOf(input, options), options, { value, flush, msgpackr: noteDialect });
};
