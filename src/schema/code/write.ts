// The source that writes a value of any form. A function makes room for all its scalars at once, and
// again after each call that writes an unknown number of bytes.

import { descend, inside, type Write } from "../../codec/internal.js";
import { Lead } from "../../format/lead.js";
import { reserve } from "../../format/write/output.js";
import { putNumber } from "../../format/write/put.js";
import { writeStr } from "../../format/write/utf8.js";
import { beginItems } from "../forms/write.js";
import { checkRecord } from "../mismatch.js";
import { type Form, type Items, Type } from "../tables.js";
import { SCALAR_ROOM, SCALARS } from "./scalars.js";
import { type Branch, chain, eachItemSource, isInlined, Scope } from "./source.js";

export const WRITE_HELPERS = { beginItems, checkRecord, descend, inside, putNumber, reserve, writeStr };

export const CHECK_RECORD = "if(object===null||object===undefined||object.constructor!==Object)checkRecord(object);";
export const NIL = `view.setUint8(pos++,${Lead.Nil});`;

export function roomSource(room: number): string {
  return `if(pos+${room}>sink.capacity)reserve(sink,pos,${room});view=sink.view;`;
}

/** Writes the variable `v`, whose value lies `level` containers below the function's own. `room` follows each call. */
export function writeSource(form: Form, v: string, level: number, room: string, scope: Scope): string {
  const call = (write: string): string => `pos=${write}(sink,pos,${v},depth+${level});${room}`;
  const branches = [...scope.inline(SCALARS[form.type]?.write(v, form, room) ?? [])];
  const { routines } = form.core;
  if (form.items && isInlined(form.items, level)) {
    branches.push(...scope.inline([arrayBranch(form.items, v, level, room, scope)]));
  } else if (form.type !== Type.Other && routines) {
    branches.push([`${v}!==undefined&&${v}!==null`, call(`${scope.bind("child", routines.writer)}.run`)]);
  }
  if (form.takesNull) branches.push([`${v}===null`, NIL]);
  if (form.takesUndefined) branches.push([`${v}===undefined`, NIL]);
  return chain(branches, call(scope.bind("write", form.write)));
}

function arrayBranch(items: Items, v: string, level: number, room: string, scope: Scope): Branch {
  const [count, index, each] = [`count${level}`, `index${level}`, `item${level}`];
  const writeItem = (form: Form): string =>
    `const ${each}=${v}[${index}];${roomSource(SCALAR_ROOM)}\n${writeSource(form, each, level + 1, "", scope)}`;
  return [
    `Array.isArray(${v})${items.length === undefined ? "" : `&&${v}.length===${items.length}`}`,
    `const ${count}=${items.length ?? `${v}.length`};
    if(${count}<16){descend(sink,${v},depth+${level});view.setUint8(pos++,${Lead.FixArray}|${count})}
    else pos=beginItems(sink,pos,${v},${count},depth+${level});
    let ${index}=0;
    try{${eachItemSource(items, index, count, writeItem)}}
    catch(thrown){throw inside(thrown,${v},${index})}
    ${room}`,
  ];
}

export function compileArrayWriter(items: Items, plain: Write<unknown>): Write<unknown> | undefined {
  if (!isInlined(items, 0)) return undefined;
  const scope = new Scope({ ...WRITE_HELPERS, plain });
  return scope.compile(
    `return function(sink,pos,array,depth){
      let view;${roomSource(SCALAR_ROOM)}
      ${chain([arrayBranch(items, "array", 0, "", scope)], "return plain(sink,pos,array,depth)")}
      return pos}`,
  );
}
