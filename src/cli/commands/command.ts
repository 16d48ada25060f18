import type { Chunks } from "../input/chunks.js";
import type { Destination } from "../output/destination.js";
import type { Invocation } from "../usage/arguments.js";

/** Every subcommand but `router`. */
export type Command = (input: Chunks, out: Destination, options: Invocation) => Promise<void>;

/** Buffered text is written when it reaches this size, and after each chunk of the input. */
export const FLUSH_FROM = 1 << 16;
