// Parses the PATH of `snugpack get`.

import { EVERY, type Step } from "../../codec/internal.js";
import { UsageError } from "../messages.js";

const STEP = /(?:^|\.)([^.[\]]+)|\.?\[(-?\d+|\*)\]|\.?\[("(?:[^"\\]|\\.)*")\]/y;

/** Reads `users[3].name`, `users[*].name`, `$.users.3["odd key"]` and the like. `$` or `.` alone is the whole value. */
export function parsePath(text: string): Step[] {
  const steps = text.replace(/^\$(?=$|[.[])/, "").replace(/^\.$/, "");
  const path: Step[] = [];
  try {
    for (STEP.lastIndex = 0; STEP.lastIndex < steps.length; ) {
      const [, name, index, quoted] = STEP.exec(steps) as RegExpExecArray;
      if (index === "*") path.push(EVERY);
      else path.push(name ?? (quoted === undefined ? index : JSON.parse(quoted)));
    }
  } catch {
    throw new UsageError(
      `cannot read the path "${text}"; write one such as users[3].name, users[*].name or ["odd.key"]`,
    );
  }
  return path;
}
