// The command's errors and notes, which go to standard error.

import { getSystemErrorMap } from "node:util";
import { escapeControls } from "../format/quote.js";

/** The command line is wrong: exit code 2. */
export class UsageError extends Error {}

/** The input is wrong, or a file cannot be used: exit code 1. */
export class DataError extends Error {}

/** Says which file could not be used and why, in the system's words. */
export function fileError(action: string, path: string, error: unknown): DataError {
  const { errno = 0, message } = error as NodeJS.ErrnoException;
  return new DataError(`cannot ${action} ${path}: ${getSystemErrorMap().get(errno)?.[1] ?? message}`);
}

/** For an `-o` that names the input, where the output does not hold all of its data. */
export function replacesInput(loss: string): DataError {
  return new DataError(`-o names the input, and ${loss}; write to another file`);
}

/** Prints an error or a note. Control characters are escaped, since it may quote a file's name or an argument. */
export function warn(message: string): void {
  const colored = process.stderr.isTTY && !process.env.NO_COLOR && process.env.TERM !== "dumb";
  process.stderr.write(`${colored ? "\x1b[31msnugpack:\x1b[0m" : "snugpack:"} ${escapeControls(message)}\n`);
}

/** Ends a message that rests on a guess about the input. */
export const PLAIN_ADVICE = "if it is ordinary MessagePack, use --plain";

/** For the commands that show msgpackr's data as it is. Returning false tells `visitValues` to go on as before. */
export function noteDialect(): false {
  warn("the input is in msgpackr's dialect, whose exts are shown as they are; decode gives its values");
  return false;
}
