import { expect, test } from "vitest";
import { ENTRIES } from "../support/entries.js";
import { run, specifierOf } from "../support/install.js";

test.each(ENTRIES)("importing %s allocates no cache or buffer", (entry) => {
  const source = `
    let largest = 0;
    for (const name of ["Array", "ArrayBuffer", "Uint8Array", "Uint16Array", "Int32Array", "Uint32Array", "Float64Array"]) {
      globalThis[name] = new Proxy(globalThis[name], {
        construct(Class, parameters, Derived) {
          if (typeof parameters[0] === "number") largest = Math.max(largest, parameters[0]);
          return Reflect.construct(Class, parameters, Derived);
        },
      });
    }
    await import("${specifierOf(entry)}");
    console.log(largest);`;
  // The tables for the 256 lead bytes are constants.
  expect(Number(run(process.execPath, ["--input-type=module", "-e", source]))).toBeLessThan(300);
});
