// snugpack validate: checks the input, and counts its values and bytes.

import { counted } from "../../text/scalar-text.js";
import { validateAt } from "../../wire/validate.js";
import { bytesOf } from "../input/bytes.js";
import { DataError, PLAIN_ADVICE } from "../messages.js";
import { visitMessages } from "../values/msgpackr.js";
import { visitValues } from "../values/visit.js";
import type { Command } from "./command.js";

export const validate: Command = async (input, out, options) => {
  let count = 0;
  let size = 0;
  let dialect = "";
  await visitValues(bytesOf(input, options), options, {
    value({ bytes }, start, end, offset) {
      if (options.strict) validateAt(bytes.subarray(start, end), offset, true, Infinity);
      count++;
      size = offset + end - start;
    },
    msgpackr(rest) {
      if (options.strict) {
        const problem = `from byte ${rest.offset} the input is in msgpackr's dialect, which other readers misread`;
        throw new DataError(`${problem}; "decode --exact | encode" makes it standard (${PLAIN_ADVICE})`);
      }
      dialect = ", in msgpackr's dialect";
      return visitMessages(rest, options, {
        message({ bytes, offset }) {
          count++;
          size = offset + bytes.length;
        },
      });
    },
  });
  await out.write(`ok: ${counted(count, "value")}, ${counted(size, "byte")}${dialect}\n`);
};
