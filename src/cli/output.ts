import { randomUUID } from "node:crypto";
import { rmSync } from "node:fs";
import { type FileHandle, open, realpath, rename, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { isatty } from "node:tty";
import { fileError } from "./failures.js";

export interface Destination {
  readonly isTerminal: boolean;
  write(data: Uint8Array | string): Promise<void>;
  /** Call it only if all has gone well. */
  commit(): Promise<void>;
}

function standardOutput(): Destination {
  // Errors reach the callback of `write`.
  process.stdout.on("error", () => {});
  return {
    isTerminal: process.stdout.isTTY === true,
    write: (data) =>
      new Promise((resolve, reject) => {
        process.stdout.write(data, (error) => {
          // The reader has had enough, as `head` does.
          if ((error as NodeJS.ErrnoException | undefined)?.code === "EPIPE") process.exit(0);
          if (error) reject(fileError("write", "standard output", error));
          else resolve();
        });
      }),
    commit: async () => {},
  };
}

/** A file is written beside its final name and renamed at the end, so that a failed run leaves it as it was. */
export async function openDestination(path: string | undefined): Promise<Destination> {
  if (path === undefined || path === "/dev/stdout") return standardOutput();
  const guarded = <T>(step: Promise<T>): Promise<T> =>
    step.catch((error) => Promise.reject(fileError("write", path, error)));
  const target = await realpath(path).catch(() => path);
  const existing = await stat(target).catch(() => undefined);
  // A device or a pipe cannot be replaced.
  const draft = existing && !existing.isFile() ? undefined : join(dirname(target), `.snugpack-${randomUUID()}.tmp`);
  if (draft) {
    process.on("exit", () => rmSync(draft, { force: true }));
    for (const [signal, number] of [
      ["SIGHUP", 1],
      ["SIGINT", 2],
      ["SIGTERM", 15],
    ] as const)
      process.on(signal, () => process.exit(128 + number));
  }
  const handle: FileHandle = await guarded(open(draft ?? target, draft ? "wx" : "w"));
  if (draft && existing) await guarded(handle.chmod(existing.mode));
  return {
    isTerminal: isatty(handle.fd),
    write: (data) => guarded(handle.writeFile(data)),
    async commit() {
      await guarded(handle.close());
      if (draft) await guarded(rename(draft, target));
    },
  };
}
