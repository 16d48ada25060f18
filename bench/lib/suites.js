// What each suite races, on which workloads, and which ratios it shows.
//
// A contender has `load`, and may have:
// - `role`: "ours", or "peer" for those whose fastest is the measure;
// - `only`: the one operation in which it differs from the first contender;
// - `host`: "server" or "browser", if it is run only there;
// - `isExtra`: it is run only when asked for.

import { CONTENDERS, OPTION_CONTENDERS } from "./contenders.js";
import { TYPED_CONTENDERS } from "./typed/contenders.js";
import { typedWorkloads } from "./typed/records.js";
import { plainWorkloads } from "./workloads.js";

/** Each of ours is held against the fastest peer. `pairs` are the further ratios: one of ours, then its rival. */
export const SUITES = {
  plain: {
    contenders: CONTENDERS,
    workloads: plainWorkloads,
    operations: ["encode", "decode"],
    pairs: [
      ["snugpack", "JSON"],
      ["mini", "@msgpack/msgpack"],
    ],
  },
  typed: {
    contenders: TYPED_CONTENDERS,
    workloads: typedWorkloads,
    operations: ["encode", "decode"],
    pairs: [
      ["map", "array"],
      ["array-nojit", "plain-nojit"],
      ["map-nojit", "plain-nojit"],
    ],
  },
  options: {
    contenders: OPTION_CONTENDERS,
    workloads: plainWorkloads,
    operations: ["encode"],
    pairs: ["register", "registerClass", "ignoreUndefined", "sortKeys"].map((name) => [name, "none"]),
  },
};
