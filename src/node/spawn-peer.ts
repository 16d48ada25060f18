import { type ChildProcess, spawn } from "node:child_process";
import { Peer, type Untyped } from "../rpc/peer.js";
import type { Transport } from "../rpc/transport.js";
import { duplexTransport } from "./duplex-transport.js";
import type { AnyPeerOptions } from "./sockets.js";

export type SpawnOptions = AnyPeerOptions & {
  readonly cwd?: string;
  readonly env?: NodeJS.ProcessEnv;
  /** Where the child's standard error goes. Default "inherit". */
  readonly stderr?: "inherit" | "ignore" | "pipe";
};

/** How long a child gets to obey SIGTERM. */
const KILL_AFTER_MILLISECONDS = 1000;

/** Starts a program, without a shell, and talks to it over its standard input and output. Closing the peer ends it. */
export function spawnPeer<Remote = Untyped, Local = Remote>(
  command: string,
  args: readonly string[] = [],
  options?: SpawnOptions,
): Peer<Remote, Local> & { readonly child: ChildProcess } {
  const child = spawn(command, args, {
    cwd: options?.cwd,
    env: options?.env,
    stdio: ["pipe", "pipe", options?.stderr ?? "inherit"],
  });
  const exited = new Promise((resolve) => child.once("exit", resolve).on("error", resolve));
  const pipes = duplexTransport(
    child.stdout as NonNullable<typeof child.stdout>,
    child.stdin as NonNullable<typeof child.stdin>,
  );
  const transport: Transport = {
    ...pipes,
    open(receiver) {
      child.on("error", receiver.end);
      pipes.open(receiver);
    },
    // A child that could not start has its own error, which says more than a broken pipe.
    write: (bytes) => (child.pid === undefined ? undefined : pipes.write(bytes)),
    async close(error) {
      await pipes.close(error);
      // Closing its input is the polite request, so a child that is already leaving gets a moment.
      const signals = (["SIGTERM", "SIGKILL"] as const).map((name, i) =>
        setTimeout(() => child.kill(name), 200 + i * KILL_AFTER_MILLISECONDS),
      );
      await exited;
      signals.forEach(clearTimeout);
    },
  };
  try {
    return Object.assign(new Peer<Remote, Local>(transport, options), { child });
  } catch (error) {
    child.kill();
    throw error;
  }
}
