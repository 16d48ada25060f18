// Parses the PATH of `snugpack get`.

import type { PathKey } from "../../format/quote.js";
import { UsageError } from "../messages.js";

const STEP = /(?:^|\.)([^.[\]]+)|\.?\[(-?\d+)\]|\.?\[("(?:[^"\\]|\\.)*")\]/y;

/** Reads `users[3].name`, `$.users.3["odd key"]` and the like. `$` or `.` alone is the whole value. */
export function parsePath(text: string): PathKey[] {
  const steps = text.replace(/^\$(?=$|[.[])/, "").replace(/^\.$/, "");
  const path: PathKey[] = [];
  try {
    for (STEP.lastIndex = 0; STEP.lastIndex < steps.length; ) {
      const [, name, index, quoted] = STEP.exec(steps) as RegExpExecArray;
      path.push(name ?? (quoted === undefined ? index : JSON.parse(quoted)));
    }
  } catch {
    throw new UsageError(`cannot read the path "${text}"; write one such as users[3].name or ["odd.key"]`);
  }
  return path;
}
