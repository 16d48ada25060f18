// Reads the input file or standard input.

import { once } from "node:events";
import { type BigIntStats, fstatSync, statSync } from "node:fs";
import { type FileHandle, open } from "node:fs/promises";
import { resolve } from "node:path";
import { DataError, fileError, warn } from "../messages.js";
import type { Destination } from "../output/destination.js";
import type { Chunks } from "./chunks.js";

const CHUNK_SIZE = 1 << 16;
const PROGRESS_FROM_BYTES = 8 << 20;
const PROGRESS_EVERY_MILLISECONDS = 100;
const SOCKET_WAIT_MILLISECONDS = 1000;
/** Hex, escapes or padded base64, given by mistake as the file's name. */
const PASTED_BYTES = /^(?:[\da-f]{2}[ :]?){3,}$|\\x[\da-f]{2}|^[\w+/]{3,}=+$/i;

/** The chunks of a file or of standard input. A large input shows progress, unless the output uses the terminal. */
export async function* readInput(file: string | undefined, out: Destination): AsyncGenerator<Uint8Array, void> {
  const showProgress = process.stderr.isTTY && !out.isTerminal;
  let done = 0;
  let shownAt: number | undefined;
  try {
    const handle = file === undefined ? undefined : await open(file);
    const total = (await handle?.stat())?.size;
    for await (const chunk of handle ? chunksOf(handle) : process.stdin) {
      done += chunk.length;
      const isDue = shownAt === undefined || Date.now() - shownAt >= PROGRESS_EVERY_MILLISECONDS;
      if (showProgress && (total || done) >= PROGRESS_FROM_BYTES && isDue) {
        shownAt = Date.now();
        const share = total ? ` (${Math.floor((done / total) * 100)}%)` : "";
        process.stderr.write(`\r${(done / 1e6).toFixed(0)} MB${share}`);
      }
      yield chunk;
    }
  } catch (error) {
    const failure = fileError("read", file ?? "standard input", error);
    if (file !== undefined && (error as NodeJS.ErrnoException).syscall === "open" && PASTED_BYTES.test(file))
      failure.message += "; the bytes themselves go to standard input, as in: echo '91 01' | snugpack decode --hex";
    throw failure;
  } finally {
    if (shownAt !== undefined) process.stderr.write(`\r${" ".repeat(24)}\r`);
  }
  if (done === 0) throw emptyInput();
}

/** Reads into one buffer. A new one for each chunk would leave some 30 MB waiting for the garbage collector. */
async function* chunksOf(handle: FileHandle): Chunks {
  const buffer = Buffer.alloc(CHUNK_SIZE);
  try {
    for (;;) {
      const { bytesRead } = await handle.read(buffer, 0, CHUNK_SIZE, null);
      if (bytesRead === 0) return;
      yield buffer.subarray(0, bytesRead);
    }
  } finally {
    await handle.close();
  }
}

/** Whether there is data on standard input, for `view`, whose input is optional. It consumes none of it. */
export async function hasStandardInput(): Promise<boolean> {
  const stats = fstatSync(0);
  if (stats.isCharacterDevice()) return false;
  // A shell's pipe ends with its writer. Node gives each child a socket, which stays open even if it is not used.
  const isFromShell = stats.isFIFO() || stats.isFile();
  const signal = isFromShell ? undefined : AbortSignal.timeout(SOCKET_WAIT_MILLISECONDS);
  try {
    await once(process.stdin, "readable", { signal });
  } catch (error) {
    if (!signal?.aborted) throw fileError("read", "standard input", error);
  }
  if (process.stdin.readableLength > 0) return true;
  process.stdin.destroy();
  if (isFromShell) warn("standard input is empty, so there is no data to show");
  else if (signal?.aborted) warn("nothing came on standard input; give - as the FILE to wait for it");
  return false;
}

/** Whether two paths or descriptors lead to the same regular file, through whatever links. */
export function isSameFile(first: string | number, second: string | number): boolean {
  const statsOf = (file: string | number): BigIntStats =>
    typeof file === "string" ? statSync(file, { bigint: true }) : fstatSync(file, { bigint: true });
  try {
    const [a, b] = [statsOf(first), statsOf(second)];
    // Some network file systems report inode 0 for every file.
    return (
      a.isFile() && (a.ino === 0n ? resolve(`${first}`) === resolve(`${second}`) : a.ino === b.ino && a.dev === b.dev)
    );
  } catch {
    // The file does not exist yet, or opening it will report the cause.
    return false;
  }
}

export function isRegularFile(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isFile() === true;
}

export function emptyInput(): DataError {
  return new DataError("the input is empty");
}
