// Generates the writer of a struct with the map or array layout. Other structs are written by write.ts.

import { descend, inside, type Write } from "../../codec/write/sink.js";
import { Size } from "../../format/lead.js";
import { newOutput, reserve } from "../../format/write/output.js";
import { putArrayHead, putMapHead } from "../../format/write/put.js";
import { writeStr } from "../../format/write/utf8.js";
import { checkRecord } from "../mismatch.js";
import { writeConstant } from "../scalars/constants.js";
import { compile, property } from "./code.js";
import type { Field, Plan } from "./plan.js";

/** Source that writes the key at `pos`, moves past it, and leaves room for a head. */
function keySource(name: string): string {
  const output = newOutput();
  const size = writeStr(output, 0, name, false);
  const stores: string[] = [];
  // Eight bytes at a time, as floats. UTF-8 never forms a NaN, whose bits a copy could change.
  for (let at = 0; at < size; at += 8)
    stores.push(`view.setFloat64(pos+${at},${output.view.getFloat64(at, true)},true);`);
  return `view=reserve(sink,pos,${size + Size.MaxHead});${stores.join("")}pos+=${size};`;
}

export function compileWriter(plan: Plan): Write<unknown> | undefined {
  const { onWire, layout } = plan;
  if (layout === "intKeys" || plan.omitDefaults || plan.unknownFields === "error" || onWire.length === 0)
    return undefined;
  const writeSource = ({ slot }: Field): string => `slot=${slot};pos=write${slot}(sink,pos,v${slot},depth+1);`;
  const loads = onWire.map((field) => `slot=${field.slot};const v${field.slot}=object[${property(field)}];`);

  let steps: string[];
  if (layout === "array") {
    const slots = Array.from(plan.byIndex as readonly (Field | undefined)[]);
    const items = slots.map((field) => (field ? writeSource(field) : "pos=writeConstant(sink,pos,null);"));
    steps = [`pos=putArrayHead(reserve(sink,pos,${Size.MaxHead}),pos,${slots.length});`, ...items];
  } else {
    const omissible = onWire.filter(({ omits }) => omits);
    const tests = omissible.map(
      ({ slot }) => `slot=${slot};const out${slot}=v${slot}===undefined&&field${slot}.omits(undefined,false);`,
    );
    const count = [onWire.length, ...omissible.map(({ slot }) => `out${slot}`)].join("-");
    const pairs = onWire.map(
      (field) => `${field.omits ? `if(!out${field.slot})` : ""}{${keySource(field.name)}${writeSource(field)}}`,
    );
    steps = [...tests, `pos=putMapHead(reserve(sink,pos,${Size.MaxHead}),pos,${count});`, ...pairs];
  }

  return compile(
    plan,
    { checkRecord, descend, inside, putArrayHead, putMapHead, reserve, writeConstant },
    `return function(sink,pos,object,depth){
      if(object===null||object===undefined||object.constructor!==Object)checkRecord(object);
      descend(sink,object,depth);
      let view,slot;
      try{${loads.join("")}${steps.join("\n")}}catch(thrown){throw inside(thrown,object,plan.fields[slot].property)}
      return pos}`,
  );
}
