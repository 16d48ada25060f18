// snugpack router: runs a MessagePack-RPC router until it is interrupted.

import { MsgpackError } from "../../format/errors.js";
import { listen } from "../../node/sockets.js";
import { Quota } from "../../rpc/error-log.js";
import { Router } from "../../rpc/router.js";
import { fileError, UsageError, warn } from "../messages.js";
import { openDestination } from "../output/destination.js";

const WARNINGS_PER_MINUTE = 10;

/** Reports what has no caller to tell, such as a dropped notification. A client that goes away is no news. */
function reportFaults(): (error: unknown) => void {
  // A provider's error repeats while its queue is full.
  const reported = new WeakSet<object>();
  const quota = new Quota(WARNINGS_PER_MINUTE);
  return (error) => {
    if (!(error instanceof MsgpackError) || error.code === "CLOSED" || reported.has(error)) return;
    reported.add(error);
    if (quota.take()) warn(error.message);
  };
}

export async function route(address: string, version: string): Promise<void> {
  const router = new Router({ version });
  const server = await listen(address, (peer) => router.attach(peer), { onError: reportFaults() }).catch((error) => {
    throw error instanceof MsgpackError ? new UsageError(error.message) : fileError("listen on", address, error);
  });
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => server.close());
  await openDestination(undefined).write(`listening on ${server.address}\n`);
}
