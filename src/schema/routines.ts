// The choice between a container's generated code and its plain reader and writer.

import type { Cursor, Read, Sink, Write } from "../codec/internal.js";

/** `run` generates code on its first call, and replaces itself with that. Generated code calls its children's `run`. */
export interface Routine<F> {
  run: F;
}

export interface Routines {
  readonly reader: Routine<Read<unknown>>;
  readonly writer: Routine<Write<unknown>>;
}

/** Generated code matches keys and constants by their bytes, which ignores the options for keys. */
export function readsByCode({ settings }: Cursor): boolean {
  return settings.jit && settings.plainKeys;
}

function writesByCode({ settings }: Sink): boolean {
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
  const reader = routine(plainRead, () => compileReader(definition, plainRead));
  const writer = routine(plainWrite, () => compileWriter(definition, plainWrite));
  return {
    routines: { reader, writer },
    read: (cursor, depth) =>
      (readsByCode(cursor) ? reader.run(cursor, depth) : read(definition, cursor, depth)) as never,
    write: (sink, pos, value, depth) =>
      writesByCode(sink) ? writer.run(sink, pos, value, depth) : write(definition, sink, pos, value, depth),
  };
}

/** An attempt may fail just because the stack is full, so it is repeated: on the first, second, fourth call and so on. */
function routine<Args extends unknown[], Result>(
  plain: (...args: Args) => Result,
  compile: () => typeof plain | undefined,
): Routine<typeof plain> {
  let calls = 0;
  const self = {
    run(...args: Args): Result {
      const generated = (calls & ++calls) === 0 ? compile() : undefined;
      if (generated) self.run = generated;
      return (generated ?? plain)(...args);
    },
  };
  return self;
}
