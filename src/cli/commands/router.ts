// snugpack router: runs a MessagePack-RPC router until it is interrupted.

import { MsgpackError } from "../../format/errors.js";
import { listen } from "../../node/sockets.js";
import { Router } from "../../rpc/router.js";
import { fileError, UsageError, warn } from "../messages.js";
import { openDestination } from "../output/destination.js";

/** Reports dropped notifications, which have no caller to tell. A provider's error repeats while its queue is full. */
function reportLimits(): (error: unknown) => void {
  const reported = new WeakSet<object>();
  return (error) => {
    if (!(error instanceof MsgpackError) || error.code !== "LIMIT" || reported.has(error)) return;
    reported.add(error);
    warn(error.message);
  };
}

export async function route(address: string, version: string): Promise<void> {
  const router = new Router({ version });
  const server = await listen(address, (peer) => router.attach(peer), { onError: reportLimits() }).catch((error) => {
    throw error instanceof MsgpackError ? new UsageError(error.message) : fileError("listen on", address, error);
  });
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => server.close());
  await openDestination(undefined).write(`listening on ${server.address}\n`);
}
