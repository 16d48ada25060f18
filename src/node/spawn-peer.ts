import { type ChildProcess, spawn } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { MsgpackError } from "../format/errors.js";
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
/** How long a child whose pipes have closed gets to exit by itself. */
const EXIT_WAIT_MILLISECONDS = 200;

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
  /** A child's pipes close just before its exit is known, which says more than they do. */
  const explained = async (error: unknown): Promise<unknown> => {
    await Promise.race([exited, sleep(EXIT_WAIT_MILLISECONDS, undefined, { ref: false })]);
    const { exitCode, signalCode } = child;
    if (!exitCode && !signalCode) return error;
    return new MsgpackError(`The child ended with ${signalCode ?? `exit code ${exitCode}`}`, { code: "CLOSED" });
  };
  const transport: Transport = {
    ...pipes,
    open(receiver) {
      child.on("error", receiver.end);
      pipes.open({ data: receiver.data, end: (error) => explained(error).then(receiver.end) });
    },
    write: (bytes) => pipes.write(bytes)?.catch(async (error) => Promise.reject(await explained(error))),
    async close(error) {
      const closing = Promise.resolve(pipes.close(error));
      await closing.catch(() => {});
      // Closing its input is the polite request, so a child that is already leaving gets a moment.
      const signals = (["SIGTERM", "SIGKILL"] as const).map((name, i) =>
        setTimeout(() => child.kill(name), EXIT_WAIT_MILLISECONDS + i * KILL_AFTER_MILLISECONDS),
      );
      await exited;
      signals.forEach(clearTimeout);
      return closing;
    },
  };
  try {
    return Object.assign(new Peer<Remote, Local>(transport, options), { child });
  } catch (error) {
    child.kill();
    throw error;
  }
}
