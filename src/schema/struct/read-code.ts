// Generates the reader of a struct whose fields come in the order in which it writes them. Other data goes to read.ts.

import type { Read } from "../../codec/internal.js";
import { isHeadSource, LEAD, READ_HELPERS, readSource, START } from "../code/read.js";
import { Scope } from "../code/source.js";
import { isSpelledSource } from "../forms/spelling.js";
import { MISSING } from "../schema.js";
import type { Field, Plan, Step } from "../tables.js";
import { absentValue, chargeAbsent, finishStruct, readStruct, skipGap, skipSurplus } from "./read.js";

/** Reads one field or gap, if it comes next. Without a required field, the struct is left to `finishStruct`. */
function stepSource({ field, form, key }: Step, scope: Scope): string {
  if (!field) return "if(left>0){left--;slot=-1;cursor.pos=pos;skipGap(cursor);pos=cursor.pos}";
  const isNext = key ? `left>0&&${isSpelledSource(key)}` : "left>0";
  const value = readSource(form, `v${field.slot}`, 1, scope);
  const read = `left--;slot=${field.slot};${key ? `pos+=${key.size};` : ""}\n${value}`;
  return field.absent ? `if(${isNext}){${read}}` : `if(!(${isNext}))break inOrder;${read}`;
}

/** With more optional fields than this, several of their combinations share one example. */
const EXAMPLE_BITS = 8;

/**
 * V8 discards optimized code once no object has a hidden class that it makes, as happens between bursts of messages. So
 * an empty example is kept for each combination of fields that has come.
 */
function keepExampleSource(fields: readonly Field[], scope: Scope): string {
  const bits = fields
    .filter(({ absent }) => absent)
    .map(({ slot }, index) => `(v${slot}===undefined?${2 ** (index % EXAMPLE_BITS)}:0)`);
  const examples = scope.bind("examples", new Array(2 ** Math.min(bits.length, EXAMPLE_BITS)).fill(undefined));
  const blanks = fields.map(({ slot, absent }) => (absent ? `v${slot}===undefined?undefined:null` : "null"));
  return `const shape=${bits.join("^") || 0};if(${examples}[shape]===undefined)${examples}[shape]=new Plain(${blanks});`;
}

/**
 * The object is made by a constructor. A literal would be shorter, but once a large message has kept its objects alive,
 * V8 allocates those of later messages in the old heap.
 */
export function compileStructReader(plan: Plan): Read<unknown> | undefined {
  if (!plan.compilable) return undefined;
  const { fields, steps } = plan;
  const isMap = plan.layout !== "array";
  const fallbacks = { absentValue, chargeAbsent, finishStruct, readStruct, skipGap, skipSurplus };
  const scope = new Scope({ ...READ_HELPERS, ...fallbacks, MISSING, plan }, steps.length);
  const values = fields.map(({ slot }) => `v${slot}`);
  const assignments = fields.map(({ property, slot, absent }) => {
    const assignment = `this[${JSON.stringify(property)}]=v${slot};`;
    return absent ? `if(v${slot}!==undefined)${assignment}` : assignment;
  });
  const completions = fields.map(({ slot, absent, isOptional }) => {
    const value = isOptional ? "undefined" : `absentValue(plan.fields[${slot}],cursor,offset)`;
    return absent ? `if(v${slot}===MISSING)v${slot}=${value};` : "";
  });
  return scope.compile(
    `function Plain(${values}){${assignments.join("")}}Plain.prototype=Object.prototype;
    return function(cursor,depth){
      ${START}let ${["length,left,slot", ...values.map((v) => `${v}=MISSING`)]};${LEAD}
      if(!(${isHeadSource(isMap, "left")}))return readStruct(plan,cursor,depth);
      admit(cursor,left,${isMap},depth,pos);pos=next;
      if(left<${fields.length})chargeAbsent(plan,cursor,left,offset);
      inOrder:{
        try{${steps.map((step) => stepSource(step, scope)).join("\n")}}
        catch(thrown){throw slot<0?thrown:under(thrown,plan.fields[slot].property)}
        cursor.pos=pos;
        if(left>0)${isMap ? "break inOrder" : "skipSurplus(plan,cursor,left)"};
        ${completions.join("")}
        ${keepExampleSource(fields, scope)}
        return new Plain(${values})}
      cursor.pos=pos;return finishStruct(plan,cursor,[${values}],left,offset,depth)}`,
  );
}
