// Generates the writer of a struct. One with a rest field is written by write.ts.

import type { Write } from "../../codec/internal.js";
import { Lead, Size } from "../../format/lead.js";
import { putArrayHead, putMapHead } from "../../format/write/put.js";
import { SCALAR_ROOM } from "../code/scalars.js";
import { Scope } from "../code/source.js";
import { CHECK_RECORD, NIL, roomSource, WRITE_HELPERS, writeSource } from "../code/write.js";
import { writeChunksSource } from "../forms/spelling.js";
import { writeConstant } from "../scalars/constants.js";
import type { Field, Plan, Step } from "../tables.js";
import { checkProperties } from "./write.js";

/**
 * The name is a variable. In a large program V8 may give every object a hidden class of its own, and a load by a literal
 * name then misses its cache each time, which halves the speed.
 */
function loadSource({ slot, property, tag }: Field, scope: Scope): string {
  const value = tag === undefined ? `object[${scope.bind("property", property)}]` : scope.bind("tag", tag);
  return `slot=${slot};const v${slot}=${value};`;
}

/** Decides whether a map leaves the field out. */
function omitSource({ slot, omits, isOptional }: Field, { omitDefaults }: Plan, scope: Scope): string {
  if (!omits) return "";
  const isOmitted = `${scope.bind("omits", omits)}(v${slot},${omitDefaults})`;
  const test = omitDefaults ? isOmitted : `v${slot}===undefined${isOptional ? "" : `&&${isOmitted}`}`;
  return `slot=${slot};const isOmitted${slot}=${test};if(isOmitted${slot})count--;`;
}

/** Lowers an array's count past the defaults at its end, and the gaps among them. */
function trimSource({ steps, omitDefaults }: Plan, scope: Scope): string {
  if (!omitDefaults) return "";
  const tests = steps.map(({ field }) => {
    if (!field) return "";
    const isOmitted = field.omits ? `${scope.bind("omits", field.omits)}(v${field.slot},true)` : false;
    return `slot=${field.slot};if(!${isOmitted})break trim;`;
  });
  return `trim:{${tests.reverse().join("count--;")}count=0}`;
}

function stepSource({ field, form, key }: Step, { layout }: Plan, room: string, scope: Scope): string {
  if (!field) return NIL;
  const value = `slot=${field.slot};${writeSource(form, `v${field.slot}`, 1, room, scope)}`;
  if (layout === "array") return value;
  const name = key?.chunks
    ? writeChunksSource(key.chunks, key.size)
    : `pos=writeConstant(sink,pos,${scope.bind("key", field.wireKey)});${room}`;
  return field.omits ? `if(!isOmitted${field.slot}){${name}\n${value}}` : `${name}\n${value}`;
}

export function compileStructWriter(plan: Plan): Write<unknown> | undefined {
  const { steps } = plan;
  const fields = steps.flatMap(({ field }) => field ?? []);
  const isMap = plan.layout !== "array";
  if (!plan.compilable || plan.rest) return undefined;
  const putHead = isMap ? putMapHead : putArrayHead;
  const scope = new Scope({ ...WRITE_HELPERS, checkProperties, plan, putHead, writeConstant }, steps.length);
  const room = roomSource(Size.MaxHead + steps.length * SCALAR_ROOM * (isMap ? 2 : 1));
  const checks = "checkProperties(plan,sink,object);";
  const stepSources = steps.map((step, index) => {
    const source = stepSource(step, plan, room, scope);
    return !isMap && plan.omitDefaults ? `if(count>${index}){${source}}` : source;
  });
  return scope.compile(
    `return function(sink,pos,object,depth){
      ${CHECK_RECORD}
      descend(sink,object,depth);
      ${plan.unknownFields === "error" ? checks : `if(sink.trial!==undefined)${checks}`}
      let view,slot,count=${steps.length};
      try{
        ${fields.map((field) => loadSource(field, scope)).join("")}
        ${isMap ? fields.map((field) => omitSource(field, plan, scope)).join("") : trimSource(plan, scope)}
        ${room}
        ${steps.length < 16 ? `view.setUint8(pos++,${isMap ? Lead.FixMap : Lead.FixArray}|count);` : "pos=putHead(view,pos,count);"}
        ${stepSources.join("\n")}}
      catch(thrown){throw inside(thrown,object,plan.fields[slot]?.property)}
      return pos}`,
  );
}
