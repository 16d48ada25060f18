// The source that reads a value of any form. The code keeps its position in `pos`, and updates the cursor
// only before it calls another reader. Data that is not as expected goes to the plain readers.

import { admit, LARGE_ARRAY, largeArray, type Read } from "../../codec/internal.js";
import { under } from "../../format/fault.js";
import { stringMemory } from "../../format/heap.js";
import { Lead } from "../../format/lead.js";
import { readUtf8 } from "../../format/read/utf8.js";
import { textAt } from "../forms/read.js";
import { type Form, type Items, Type } from "../tables.js";
import { SCALARS } from "./scalars.js";
import { type Branch, chain, eachItemSource, isInlined, Scope } from "./source.js";

export const READ_HELPERS = { admit, largeArray, readUtf8, stringMemory, textAt, under };

export const START = "const{view,end}=cursor,offset=cursor.pos;let pos=offset,lead,next;";
export const LEAD = `lead=pos<end?view.getUint8(pos):${Lead.Unassigned};`;

/** A condition that holds at a head of up to 16 bits, and leaves its count in `count` and its end in `next`. */
export function isHeadSource(isMap: boolean, count: string): string {
  const [fix, long] = isMap ? [Lead.FixMap, Lead.Map16] : [Lead.FixArray, Lead.Array16];
  return `(next=pos+1,${count}=lead^${fix})<16||lead===${long}&&(next=pos+3)<=end&&(${count}=view.getUint16(pos+1))>=0`;
}

/** Reads the variable `v`, whose value lies `level` containers below the function's own. */
export function readSource(form: Form, v: string, level: number, scope: Scope): string {
  const call = (read: string): string => `cursor.pos=pos;${v}=${read}(cursor,depth+${level});pos=cursor.pos`;
  const branches = [...scope.inline(SCALARS[form.type]?.read(v, form) ?? [])];
  const { routines } = form.core;
  if (form.items && isInlined(form.items, level)) {
    branches.push(...scope.inline([arrayBranch(form.items, v, level, scope)]));
  } else if (form.type !== Type.Other && routines) {
    branches.push([`lead!==${Lead.Nil}`, call(`${scope.bind("child", routines.reader)}.run`)]);
  }
  if (form.readsNil) branches.push([`lead===${Lead.Nil}`, `${v}=${form.nil};pos++`]);
  return (branches.length > 0 ? LEAD : "") + chain(branches, call(scope.bind("read", form.read)));
}

function arrayBranch(items: Items, v: string, level: number, scope: Scope): Branch {
  const [count, index, each] = [`count${level}`, `index${level}`, `item${level}`];
  const readItem = (form: Form): string =>
    `let ${each};${readSource(form, each, level + 1, scope)}\n${v}[${index}]=${each}`;
  return [
    `(${isHeadSource(false, "length")})${items.length === undefined ? "" : `&&length===${items.length}`}`,
    `const ${count}=${items.length ?? "length"};admit(cursor,${count},false,depth+${level},pos);pos=next;
    ${v}=${count}<=${LARGE_ARRAY}?new Array(${count}):largeArray(${count});
    let ${index}=0;
    try{${eachItemSource(items, index, count, readItem)}}
    catch(thrown){throw under(thrown,${index})}`,
  ];
}

export function compileArrayReader(items: Items, plain: Read<unknown>): Read<unknown> | undefined {
  if (!isInlined(items, 0)) return undefined;
  const scope = new Scope({ ...READ_HELPERS, plain });
  return scope.compile(
    `return function(cursor,depth){${START}let length,array;${LEAD}
      ${chain([arrayBranch(items, "array", 0, scope)], "return plain(cursor,depth)")}
      cursor.pos=pos;return array}`,
  );
}
