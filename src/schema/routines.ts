// The choice between a container's generated code and its plain reader and writer.

import type { Cursor, Read, Settings, Sink, Write } from "../codec/internal.js";

/** One direction of a container: generated code, once that has been made, and until then the plain function. */
export class Routine<Args extends unknown[], Result> {
  /** What the generated code of a parent calls. The first call generates code, which then takes this place. */
  run = (...args: Args): Result => this.best()(...args);
  private isGenerated = false;
  private calls = 0;

  constructor(
    private readonly plain: (...args: Args) => Result,
    private readonly compile: () => typeof plain | undefined,
  ) {}

  best(): (...args: Args) => Result {
    return this.isGenerated ? this.run : this.attempt();
  }

  /** An attempt may fail just because the stack is full, so it is repeated: on the first, second, fourth call and so on. */
  private attempt(): (...args: Args) => Result {
    const generated = (this.calls & ++this.calls) === 0 ? this.compile() : undefined;
    if (!generated) return this.plain;
    this.run = generated;
    this.isGenerated = true;
    return generated;
  }
}

export interface Routines {
  readonly reader: Routine<Parameters<Read<unknown>>, unknown>;
  readonly writer: Routine<Parameters<Write<unknown>>, number>;
}

/** Generated code matches keys and constants by their bytes, which ignores the options for keys. */
export function readsByCode(settings: Settings): boolean {
  return settings.jit && settings.plainKeys;
}

export function writesByCode(settings: Settings): boolean {
  return settings.jit && !settings.sortKeys;
}

/** How one kind of container is read and written, given its definition. A `compile` function gives undefined if it cannot. */
export interface Container<Definition> {
  read(definition: Definition, cursor: Cursor, depth: number): unknown;
  write(definition: Definition, sink: Sink, pos: number, value: unknown, depth: number): number;
  compileReader(definition: Definition, plain: Read<unknown>): Read<unknown> | undefined;
  compileWriter(definition: Definition, plain: Write<unknown>): Write<unknown> | undefined;
}

/** The part of a container's behaviour that reads and writes. */
export function withCode<Definition>(
  definition: Definition,
  { read, write, compileReader, compileWriter }: Container<Definition>,
): { readonly read: Read<never>; readonly write: Write<unknown>; readonly routines: Routines } {
  const plainRead: Read<unknown> = (cursor, depth) => read(definition, cursor, depth);
  const plainWrite: Write<unknown> = (sink, pos, value, depth) => write(definition, sink, pos, value, depth);
  const reader = new Routine(plainRead, () => compileReader(definition, plainRead));
  const writer = new Routine(plainWrite, () => compileWriter(definition, plainWrite));
  return {
    routines: { reader, writer },
    read: (cursor, depth) =>
      (readsByCode(cursor.settings) ? reader.run(cursor, depth) : read(definition, cursor, depth)) as never,
    write: (sink, pos, value, depth) =>
      writesByCode(sink.settings) ? writer.run(sink, pos, value, depth) : write(definition, sink, pos, value, depth),
  };
}
