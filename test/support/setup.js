import fc from "fast-check";
import { decode } from "snugpack";
import { LARGE_MESSAGE } from "./helpers.js";

fc.configureGlobal({ seed: Number(process.env.SEED ?? 20_260_101), numRuns: 200 });
// Tests run against the main reader. test/codec/read/cold.test.js holds the reader of the first messages to it.
decode(LARGE_MESSAGE);
