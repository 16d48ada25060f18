#!/usr/bin/env node
// The command's entry point: parses the arguments, opens the input and the output, and runs a subcommand.

import { readFileSync } from "node:fs";
import { convert } from "./commands/convert.js";
import { encode } from "./commands/encode.js";
import { get } from "./commands/get.js";
import { inspect } from "./commands/inspect.js";
import { decode } from "./commands/print.js";
import { route } from "./commands/router.js";
import { validate } from "./commands/validate.js";
import { view } from "./commands/view.js";
import { uncompressed } from "./input/compression.js";
import { isRegularFile, isSameFile, readInput } from "./input/source.js";
import { DataError, replacesInput, UsageError, warn } from "./messages.js";
import { openDestination } from "./output/destination.js";
import { type Invocation, parseArguments } from "./usage/arguments.js";
import { HELP } from "./usage/help.js";

const COMMANDS = { decode, get, encode, convert, inspect, validate, view };

function version(): string {
  return JSON.parse(readFileSync(new URL("../package.json", import.meta.url), "utf8")).version;
}

async function run(invocation: Invocation): Promise<void> {
  const { command, target, path, file, output } = invocation;
  if (command === "router") return route(target, version());
  const out = openDestination(output);
  const source = file ?? 0 /* standard input */;
  // Appending to the file that is being read would never end.
  if (out.fd !== undefined && isSameFile(source, out.fd))
    throw new DataError("the input is also the output; use -o to replace a file");
  const inPlace = output !== undefined && isSameFile(source, output);
  // Whether decode keeps all the data depends on the values, so it checks for itself.
  if (inPlace && (["inspect", "validate", "view"].includes(command) || path.length > 0))
    throw replacesInput(`the output of ${command} would replace the data`);
  // A pipe may come from the file that -o names.
  const mayBeInPlace = file === undefined && output !== undefined && isRegularFile(output);
  const input = readInput(file, out);
  try {
    const chunks = command === "view" ? input : uncompressed(input, invocation);
    await COMMANDS[command](chunks, out, { ...invocation, inPlace, mayBeInPlace });
  } finally {
    await input.return();
  }
  await out.commit();
}

async function main(): Promise<void> {
  process.stderr.on("error", () => {});
  try {
    const invocation = parseArguments(process.argv.slice(2));
    if (typeof invocation !== "string") return await run(invocation);
    await openDestination(undefined).write(invocation === "help" ? HELP : `${version()}\n`);
  } catch (error) {
    const isUsage = error instanceof UsageError;
    warn((error as Error).message.replace("exceeds maxByteSize", "exceeds --max-size"));
    if (isUsage) process.stderr.write('Run "snugpack --help" for the commands and examples.\n');
    process.exitCode = isUsage ? 2 : 1;
  }
}

main();
