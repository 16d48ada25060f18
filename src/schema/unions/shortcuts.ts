// Goes straight to the variant of a tagged union, with generated code and without.

import type { Cursor, Read, Write } from "../../codec/internal.js";
import { Kind, Lead } from "../../format/lead.js";
import { headSize, kindOf, lengthAt } from "../../format/read/head.js";
import { isHeadSource, LEAD, START } from "../code/read.js";
import { type Branch, chain, Scope } from "../code/source.js";
import { WRITE_HELPERS } from "../code/write.js";
import { isSpelledAt, isSpelledSource } from "../forms/spelling.js";
import type { Container, Routines } from "../routines.js";
import type { Behaviour } from "../schema.js";
import type { Spelling } from "../tables.js";
import type { Variants } from "./variants.js";

/** How a variant starts, after its head, when its tag comes first. An array has no `key`. */
export class Shortcut {
  constructor(
    readonly key: Spelling | undefined,
    readonly tag: Spelling,
    readonly read: Read<unknown>,
    readonly routines: Routines,
  ) {}
}

interface Tagged {
  readonly tag: string;
  readonly variants: Variants<unknown>;
  readonly shortcuts: readonly Shortcut[];
  /** Looks for the tag in all of the data. */
  readonly readAnywhere: Read<unknown>;
}

export const TAGGED: Container<Tagged> = {
  read({ shortcuts, readAnywhere }, cursor, depth) {
    const shortcut = cursor.settings.plainKeys ? findShortcut(shortcuts, cursor) : undefined;
    return (shortcut ? shortcut.read : readAnywhere)(cursor, depth);
  },
  write: ({ tag, variants }, sink, pos, value, depth) =>
    (variants.of(value, tag).data as Behaviour<unknown>).write(sink, pos, value, depth),
  compileReader,
  compileWriter,
};

function findShortcut(shortcuts: readonly Shortcut[], { view, pos, end }: Cursor): Shortcut | undefined {
  const lead = pos < end ? view.getUint8(pos) : Lead.Nil;
  const isMap = kindOf(lead) === Kind.Map;
  const start = pos + headSize(lead);
  if ((!isMap && kindOf(lead) !== Kind.Array) || start > end || lengthAt(view, pos) === 0) return undefined;
  for (const shortcut of shortcuts) {
    const { key, tag } = shortcut;
    if (isMap !== (key !== undefined) || !isSpelledAt(tag, view, start + (key?.size ?? 0), end)) continue;
    if (!key || isSpelledAt(key, view, start, end)) return shortcut;
  }
  return undefined;
}

/** The source of `findShortcut`, and a call of the variant. */
function compileReader({ shortcuts, readAnywhere }: Tagged): Read<unknown> | undefined {
  const scope = new Scope({ readAnywhere });
  const variantsAfterHead = (isMap: boolean): Branch => {
    const tests = shortcuts
      .filter(({ key }) => (key !== undefined) === isMap)
      .map(({ key, tag, routines }) => {
        const isTag = key ? `${isSpelledSource(tag, key.size)}&&${isSpelledSource(key)}` : isSpelledSource(tag);
        return `if(${isTag})return ${scope.bind("child", routines.reader)}.run(cursor,depth);`;
      });
    return [`(${isHeadSource(isMap, "count")})&&count>0`, `pos=next;${tests.join("\n")}`];
  };
  return scope.compile(
    `return function(cursor,depth){${START}let count;${LEAD}
      ${chain([variantsAfterHead(false), variantsAfterHead(true)], "")}
      return readAnywhere(cursor,depth)}`,
  );
}

/** The variant checks that the value is a record. */
function compileWriter({ variants, tag }: Tagged): Write<unknown> | undefined {
  const scope = new Scope({ ...WRITE_HELPERS, tag, variants });
  const cases = variants.all.map(({ name, data }) => {
    const child = scope.bind("child", data?.routines?.writer);
    return `case ${scope.bind("name", name)}:return ${child}.run(sink,pos,object,depth);`;
  });
  return scope.compile(
    `return function(sink,pos,object,depth){
      const name=object?.[tag];
      switch(name){${cases.join("\n")}}
      checkRecord(object);
      throw variants.unknown(name,tag)}`,
  );
}
