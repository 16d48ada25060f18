// A peer over the standard input and output of a child process.

import { type ChildProcess, spawn } from "node:child_process";
import type { Readable, Writable } from "node:stream";
import { Watchdog } from "../rpc/connection/watchdog.js";
import { invalidArgument, PeerSettings } from "../rpc/options.js";
import { Peer, type Untyped } from "../rpc/peer.js";
import { connectionError, endInput, endOutput, halfClose, Loss, lossError, type Transport } from "../rpc/transport.js";
import { duplexTransport } from "./duplex-transport.js";
import type { AnyPeerOptions } from "./sockets.js";

/** A peer's options, with a `closeTimeout` of 2,000 by default, and those of the child. */
export type SpawnOptions = AnyPeerOptions & {
  /** The child's working directory. Default: ours. */
  readonly cwd?: string;
  /** The child's environment. Default: ours. */
  readonly env?: NodeJS.ProcessEnv;
  /** Where the child's standard error goes. Default "inherit". */
  readonly stderr?: "inherit" | "ignore" | "pipe";
};

const enum Milliseconds {
  DefaultCloseTimeout = 2000,
  /** How long a child whose pipes have closed gets to exit by itself. */
  ExitWait = 200,
  /** How long a child gets to obey SIGTERM. */
  KillAfter = 1000,
}

/**
 * Starts a program, without a shell, and talks to it over its standard input and output. Closing the peer ends it.
 * @example
 * const nvim = spawnPeer("nvim", ["--embed", "--headless"], { cancelMethod: false });
 */
export function spawnPeer<Remote = Untyped, Local = Remote>(
  command: string,
  args: readonly string[] = [],
  options?: SpawnOptions,
): Peer<Remote, Local> & { readonly child: ChildProcess } {
  const settings = new PeerSettings(options, Milliseconds.DefaultCloseTimeout);
  // Node would take an object here for options of its own, in place of ours.
  if (args && !Array.isArray(args)) throw invalidArgument("spawnPeer needs an array of arguments before its options");
  const stderr = options?.stderr ?? "inherit";
  if (!["inherit", "ignore", "pipe"].includes(stderr))
    throw invalidArgument('The option stderr must be "inherit" or "ignore" or "pipe"');
  const child = spawn(command, args, {
    cwd: options?.cwd,
    env: options?.env,
    stdio: ["pipe", "pipe", stderr],
  });
  const transport = child.stdout ? childTransport(child) : unstartedTransport(child);
  return Object.assign(new Peer<Remote, Local>(transport, settings as object), { child });
}

/** Out of file descriptors, Node makes no pipes, and says why only on the next tick. */
function unstartedTransport(child: ChildProcess): Transport {
  const failed = new Promise<never>((_, reject) => child.on("error", reject));
  return { open: (receiver) => void failed.catch(receiver.end), write: () => failed, close: () => failed };
}

/**
 * A launcher may exit with 0 and leave its pipes to the real server. Node destroys `child.stdin` between setting
 * `exitCode` and emitting "exit", so the property is null for that moment.
 */
function keepStdinOpen(child: ChildProcess, stdin: Writable): void {
  Object.defineProperty(child, "stdin", { get: () => (child.exitCode === 0 ? null : stdin) });
  child.once("exit", () => Object.defineProperty(child, "stdin", { value: stdin, writable: true }));
}

function childTransport(child: ChildProcess): Transport {
  const stdout = child.stdout as Readable;
  const stdin = child.stdin as Writable;
  const pipes = duplexTransport(stdout, stdin);
  let startFailure: Error | undefined;
  let isSignalled = false;
  let stopping: Promise<void> | undefined;
  const exited = new Promise<void>((resolve) => {
    child.once("exit", () => resolve());
    child.on("error", (error) => {
      if (child.pid !== undefined) return;
      startFailure = error;
      resolve();
    });
  });
  keepStdinOpen(child, stdin);
  const failed = new Promise<Error>((resolve) => exited.then(exitError).then((error) => error && resolve(error)));
  const outputClosed = new Promise((resolve) => stdout.once("close", resolve));

  /** Why the child failed, unless it is running, exited with 0, or was killed by us. */
  function exitError(): Error | undefined {
    const { exitCode, signalCode } = child;
    if (startFailure || isSignalled || (!exitCode && !signalCode)) return startFailure;
    return connectionError(`The child ended with ${signalCode ?? `exit code ${exitCode}`}`);
  }

  async function exitsWithin(milliseconds: number): Promise<boolean> {
    const watchdog = new Watchdog();
    const hasExited = await new Promise<boolean>((resolve) => {
      watchdog.start(milliseconds, () => resolve(false));
      exited.then(() => resolve(true));
    });
    watchdog.stop();
    return hasExited;
  }

  /** A child's pipes close just before its exit is known, and the exit makes the better error. */
  async function explain(error?: unknown): Promise<unknown> {
    await exitsWithin(Milliseconds.ExitWait);
    return exitError() ?? error;
  }

  /** A child that is already exiting, because its input has ended, gets a moment before the signals. */
  async function stop(): Promise<void> {
    if (await exitsWithin(Milliseconds.ExitWait)) return;
    isSignalled = true;
    child.kill("SIGTERM");
    if (!(await exitsWithin(Milliseconds.KillAfter)) && child.kill("SIGKILL")) await exited;
  }

  return {
    ...pipes,
    open(receiver) {
      // After a failure we do not wait for the output to end, since the child's own children may keep it open.
      failed.then((error) => endOutput(receiver, error));
      Promise.all([exited, outputClosed]).then(() => endOutput(receiver, exitError()));
      pipes.open({
        data: (chunk) => receiver.data(chunk),
        progress: () => receiver.progress?.(),
        end: (error) => explain(error).then((cause) => receiver.end(cause)),
        inputEnded: () => explain().then((cause) => (cause ? receiver.end(cause) : endInput(receiver))),
        outputEnded: (error) => explain(error).then((cause) => endOutput(receiver, cause)),
      });
    },
    write: (bytes) => pipes.write(bytes)?.catch(async (error) => Promise.reject(await explain(error))),
    close: halfClose(async (error) => {
      const hadEnded = stdout.readableEnded;
      const closing = Promise.resolve(pipes.close(error));
      // If the child was a launcher and has gone, only the pipes tell when the real server is done.
      await Promise.race([closing.catch(() => {}), child.exitCode === 0 ? outputClosed : exited]);
      // A child that ends its output in reply to the end of its input has read that far.
      const hasReplied = stdout.readableEnded && !hadEnded;
      stdout.destroy();
      stopping ??= stop();
      await stopping;
      const failure = exitError();
      if (failure) throw failure;
      await closing;
      if (isSignalled && !hasReplied)
        throw lossError(Loss.Unconfirmed, "The child had to be killed, so it may not have read our last bytes");
    }),
  };
}
