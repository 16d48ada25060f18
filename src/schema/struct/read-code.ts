// Generates the reader of a struct whose fields come in the order of its definition. For any other data it calls read.ts.
// The code keeps its position in `pos`, and updates the cursor only before it calls another reader. It needs settings
// with `plainKeys`, under which no fixstr exceeds `maxStrLength`.

import { admit, type Read } from "../../codec/read/cursor.js";
import type { Key } from "../../codec/read/key-cache.js";
import { keyMismatchSource } from "../../codec/read/shape-code.js";
import { under } from "../../format/fault.js";
import { Kind, Lead } from "../../format/lead.js";
import { readUtf8 } from "../../format/read/utf8.js";
import type { Description } from "../description.js";
import { enter, peekKind } from "../mismatch.js";
import type { Behaviour } from "../schema.js";
import { compile, property } from "./code.js";
import { type Field, MISSING, type Plan } from "./plan.js";
import { absentValue, build, readPairs, readStruct, skipGap, skipSurplus } from "./read.js";

/** Makes a value visible to the generated code, and returns its name there. */
type Bind = (value: unknown) => string;

/** In characters. V8 does not optimize a function past 60 kB of bytecode, which then runs ten times slower. */
const MAX_INLINED_SOURCE = 48_000;

const LEAD = `lead=pos<end?view.getUint8(pos):${Lead.Unassigned};`;

const INTEGERS = [
  { lead: Lead.Uint8, getter: "getUint8", size: 2 },
  { lead: Lead.Uint16, getter: "getUint16", size: 3 },
  { lead: Lead.Uint32, getter: "getUint32", size: 5 },
  { lead: Lead.Int8, getter: "getInt8", size: 2 },
  { lead: Lead.Int16, getter: "getInt16", size: 3 },
  { lead: Lead.Int32, getter: "getInt32", size: 5 },
] as const;

/** The `if` statements, to be joined by `else`, that read the common encodings into `value`. */
function branchesOf(inline: Description, value: string, bind: Bind): string[] {
  switch (inline.kind) {
    case "boolean":
      return [`if((lead|1)===${Lead.True}){${value}=lead===${Lead.True};pos++}`];
    case "number":
    case "f64":
      return [`if(lead===${Lead.Float64}&&pos+9<=end){${value}=view.getFloat64(pos+1);pos+=9}`];
    case "string":
      return [
        `if((lead^=${Lead.FixStr})<32&&pos+lead<end&&(${value}=readUtf8(cursor,pos+1,pos+1+lead))!==undefined)pos+=1+lead;`,
      ];
    case "integer": {
      const { min, max } = inline;
      const wider = INTEGERS.filter(({ lead }) => min < 0 || lead < Lead.Int8).map(
        ({ lead, getter, size }) =>
          `if(lead===${lead}&&pos+${size}<=end&&(${value}=view.${getter}(pos+1))>=${min}&&${value}<=${max})pos+=${size};`,
      );
      // Every integer type holds a positive fixint.
      return [`if(lead<${Lead.FixMap}){${value}=lead;pos++}`, ...wider];
    }
    case "array":
      // The code has only one `index` variable, so a list of lists is read by a call.
      if (inline.item.description.kind === "array") return [];
      return [
        `if((lead^=${Lead.FixArray})<16){admit(cursor,lead,false,depth+1,pos++);${value}=new Array(lead);
          for(index=0;index<${value}.length;index++){let item;${valueSource(inline.item, "item", 2, bind)}${value}[index]=item}
          index=-1}`,
      ];
    default:
      return [];
  }
}

/** Source that reads `value`, which lies `levels` below the struct. */
function valueSource({ description, read }: Behaviour<unknown>, value: string, levels: number, bind: Bind): string {
  const branches = branchesOf(description, value, bind);
  const call = `{cursor.pos=pos;${value}=${bind(read)}(cursor,depth+${levels});pos=cursor.pos}`;
  return branches.length > 0 ? LEAD + [...branches, call].join("else ") : call;
}

/** Source that reads the fields for as long as they come in order. */
function stepsSource({ layout, byIndex = [], onWire }: Plan, bind: Bind, inlining: boolean): string {
  const fieldSource = (field: Field): string =>
    `slot=${field.slot};${valueSource(inlining ? field : { ...field, description: { kind: "any" } }, `v${field.slot}`, 1, bind)}`;
  const gap = "slot=-1;cursor.pos=pos;skipGap(cursor);pos=cursor.pos";
  const steps =
    layout === "array"
      ? Array.from(byIndex, (field) => `if(left>0){left--;${field ? fieldSource(field) : gap}}`)
      : onWire.map(
          (field) =>
            `if(left>0&&!(${keyMismatchSource(field.key as Key)})){left--;pos+=${field.key?.size};${fieldSource(field)}}`,
        );
  return steps.join("\n");
}

export function compileReader(plan: Plan): Read<object> | undefined {
  const { fields, onWire, layout } = plan;
  if (layout === "intKeys" || onWire.length === 0) return undefined;
  const fallbacks = { MISSING, absentValue, build, readPairs, readStruct, skipGap, skipSurplus };
  const scope: Record<string, unknown> = { ...fallbacks, admit, enter, peekKind, readUtf8, under };
  let bound = 0;
  const bind: Bind = (value) => {
    scope[`bound${bound}`] = value;
    return `bound${bound++}`;
  };
  const values = fields.map(({ slot }) => `v${slot}`).join();
  const assignments = fields.map((field) => {
    const assignment = `this[${property(field)}]=v${field.slot};`;
    return field.absent ? `if(v${field.slot}!==undefined)${assignment}` : assignment;
  });
  const completions = fields.map(({ slot }) => `if(v${slot}===MISSING)v${slot}=absentValue(field${slot},offset);`);

  const isArray = layout === "array";
  const kind = isArray ? Kind.Array : Kind.Map;
  const inlined = stepsSource(plan, bind, true);
  const steps = inlined.length <= MAX_INLINED_SOURCE ? inlined : stepsSource(plan, bind, false);
  const others = isArray
    ? "skipSurplus(plan,cursor,left)"
    : `{const values=[${values}];readPairs(plan,cursor,values,left,depth+1);return build(plan,values,offset)}`;

  return compile(
    plan,
    scope,
    `function Plain(${values}){${assignments.join("")}}Plain.prototype=Object.prototype;
    return function(cursor,depth){
      const{view,end}=cursor,offset=cursor.pos;
      let pos=offset,lead,left,slot,index=-1,${fields.map(({ slot }) => `v${slot}=MISSING`)};
      ${LEAD}
      if((left=lead^${isArray ? Lead.FixArray : Lead.FixMap})<16)admit(cursor,left,${!isArray},depth,pos++);
      else if(peekKind(cursor)!==${kind})return readStruct(plan,cursor,depth);
      else{left=enter(cursor,${kind},"",depth);pos=cursor.pos}
      try{${steps}}
      catch(thrown){throw slot<0?thrown:under(index<0?thrown:under(thrown,index),plan.fields[slot].property)}
      cursor.pos=pos;
      if(left>0)${others};
      ${completions.join("")}
      return new Plain(${values})}`,
  );
}
