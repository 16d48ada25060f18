// Opens the output: standard output, a descriptor, a pipe, a device or a regular file.

import { constants, fstatSync, lstatSync, openSync, readlinkSync, realpathSync } from "node:fs";
import { basename, dirname, isAbsolute } from "node:path";
import { isatty } from "node:tty";
import { fileError } from "../messages.js";
import { createFile, rewriteFile, writeAll } from "./file.js";

export interface Destination {
  readonly isTerminal: boolean;
  /** The descriptor that is written directly. Undefined if the output goes to a temporary file first. */
  readonly fd?: number;
  write(data: Uint8Array | string): Promise<void>;
  /** Moves the output from its temporary file into place. Call it only on success. */
  commit(): Promise<void>;
}

interface Writer {
  readonly fd?: number;
  write(data: Uint8Array): void | Promise<void>;
  commit?(): void;
}

/** Linux's limit on a chain of symbolic links. */
const MAX_LINKS = 40;

/** Without a path, it opens standard output. */
export function openDestination(path: string | undefined): Destination {
  const fail = (error: unknown): never => {
    // The reader has closed the pipe, as `head` does.
    if ((error as NodeJS.ErrnoException).code === "EPIPE") process.exit(0);
    throw fileError("write", path ?? "standard output", error);
  };
  const guarded = (step: () => void | Promise<void>): Promise<void> => Promise.resolve().then(step).catch(fail);
  try {
    const writer = path === undefined ? descriptorWriter(1) : pathWriter(path);
    return {
      isTerminal: writer.fd !== undefined && isatty(writer.fd),
      fd: writer.fd,
      write: (data) => guarded(() => writer.write(typeof data === "string" ? Buffer.from(data) : data)),
      commit: () => guarded(() => writer.commit?.()),
    };
  } catch (error) {
    return fail(error);
  }
}

/** Uses Node's streams only for pipes and terminals: on a file they do not notice a short write. */
function descriptorWriter(fd: number): Writer {
  const stats = fstatSync(fd);
  const isStream = (fd === 1 || fd === 2) && (isatty(fd) || stats.isFIFO() || stats.isSocket());
  if (!isStream) return { fd, write: (data) => writeAll(fd, data) };
  const stream = fd === 1 ? process.stdout : process.stderr;
  // Errors reach the callback of `write`.
  stream.on("error", () => {});
  return {
    fd,
    write: (data) =>
      new Promise((resolve, reject) => stream.write(data, (error) => (error ? reject(error) : resolve()))),
  };
}

function pathWriter(path: string): Writer {
  const target = follow(path);
  // Reopening a descriptor's file would lose its position and its append mode.
  if (typeof target === "number" && (target === 1 || target === 2 || fstatSync(target).isFile()))
    return descriptorWriter(target);
  let fd: number;
  try {
    fd = openSync(path, constants.O_WRONLY);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ENOENT" || typeof target === "number") throw error;
    return createFile(target);
  }
  return fstatSync(fd).isFile() ? rewriteFile(`${target}`, fd) : descriptorWriter(fd);
}

/** Follows symbolic links to a name, which need not exist, or to one of this process's descriptors. */
function follow(start: string): string | number {
  if (start === "/dev/stdout") return 1;
  const descriptors = ["/dev/fd", `/proc/${process.pid}/fd`];
  let path = start;
  for (let links = 0; links < MAX_LINKS; links++) {
    const name = basename(path);
    if (/^\d+$/.test(name) && descriptors.includes(realpathSync.native(dirname(path)))) return Number(name);
    if (!lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) break;
    const link = readlinkSync(path);
    path = isAbsolute(link) ? link : `${dirname(path)}/${link}`;
  }
  return path;
}
