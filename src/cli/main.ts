#!/usr/bin/env node
import { readFileSync } from "node:fs";
import { MsgpackError } from "../format/errors.js";
import { listen } from "../node/sockets.js";
import { Router } from "../rpc/router.js";
import { type Invocation, parseArguments } from "./arguments.js";
import { FILTERS } from "./commands.js";
import { complain, fileError, UsageError } from "./failures.js";
import { HELP } from "./help.js";
import { readInput } from "./input.js";
import { openDestination } from "./output.js";
import { parsePath } from "./path.js";

function version(): string {
  return JSON.parse(readFileSync(new URL("../package.json", import.meta.url), "utf8")).version;
}

async function route(address: string): Promise<void> {
  const router = new Router({ version: version() });
  const server = await listen(address, (peer) => router.attach(peer)).catch((error) => {
    throw error instanceof MsgpackError ? new UsageError(error.message) : fileError("listen on", address, error);
  });
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => server.close());
  await (await openDestination(undefined)).write(`listening on ${server.address}\n`);
}

async function run(invocation: Invocation): Promise<void> {
  const { command, target, file, output } = invocation;
  if (command === "router") return route(target);
  const path = parsePath(target);
  const out = await openDestination(output);
  await FILTERS[command](readInput(file, process.stderr.isTTY && !out.isTerminal), out, invocation, path);
  await out.commit();
}

async function main(): Promise<void> {
  process.stderr.on("error", () => {});
  try {
    const invocation = parseArguments(process.argv.slice(2));
    if (typeof invocation !== "string") return await run(invocation);
    await (await openDestination(undefined)).write(invocation === "help" ? HELP : `${version()}\n`);
  } catch (error) {
    const isUsage = error instanceof UsageError;
    complain((error as Error).message.replace("exceeds maxByteSize", "exceeds --max-size"));
    if (isUsage) process.stderr.write('Run "snugpack --help" for the commands and examples.\n');
    process.exitCode = isUsage ? 2 : 1;
  }
}

main();
