// snugpack validate: checks the input, and counts its values and bytes.

import { wrapperOf } from "../../format/lz4-wrapper.js";
import { counted } from "../../text/scalar-text.js";
import { validateAt } from "../../wire/validate.js";
import { bytesOf } from "../input/bytes.js";
import { DataError, PLAIN_ADVICE } from "../messages.js";
import { visitMessages } from "../values/msgpackr.js";
import { unwrapLz4 } from "../values/unpack.js";
import { visitValues } from "../values/visit.js";
import type { Command } from "./command.js";

export const validate: Command = async (input, out, options) => {
  let count = 0;
  let size = 0;
  let dialect = "";
  await visitValues(bytesOf(input, options), options, {
    value({ bytes, view }, start, end, offset) {
      if (options.strict) validateAt(bytes.subarray(start, end), offset, true, Infinity);
      const isLz4 = options.strict && options.dialect !== "plain" && wrapperOf(view, start, end) !== undefined;
      if (isLz4) unwrapLz4(bytes.subarray(start, end), offset, options);
      count++;
      size = offset + end - start;
    },
    msgpackr(rest) {
      if (options.strict && options.dialect !== "msgpackr") {
        const problem = `from byte ${rest.offset} the input is in msgpackr's dialect, which other readers misread`;
        throw new DataError(
          `${problem}; --msgpackr accepts it, and "decode --exact | encode" makes it standard (${PLAIN_ADVICE})`,
        );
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
