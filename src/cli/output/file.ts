// Writes a regular file as a shell's ">" does, but through a temporary file, so that a failed run changes nothing.

import { randomUUID } from "node:crypto";
import { closeSync, fstatSync, ftruncateSync, openSync, readSync, renameSync, rmSync, writeSync } from "node:fs";
import { constants, tmpdir } from "node:os";
import { dirname } from "node:path";

export interface FileWriter {
  write(data: Uint8Array): void;
  commit(): void;
}

const COPY_SIZE = 1 << 20;

/** Writes all of `data`. A short write is continued, so that its cause, such as a full disk, is thrown. */
export function writeAll(fd: number, data: Uint8Array, position?: number): void {
  for (let done = 0; done < data.length; )
    done += writeSync(fd, data, done, data.length - done, position === undefined ? null : position + done);
}

interface TempFile {
  readonly path: string;
  readonly fd: number;
}

function openTempFile(folder: string, mode: number): TempFile {
  // `join` would resolve ".." without regard to symbolic links.
  const path = `${folder}/.snugpack-${randomUUID()}.tmp`;
  // A listener also keeps a signal from ending the process in the middle of `commit`, which is synchronous.
  for (const signal of ["SIGHUP", "SIGINT", "SIGTERM"] as const)
    process.on(signal, () => process.exit(128 + constants.signals[signal]));
  const fd = openSync(path, "wx+", mode);
  process.on("exit", () => rmSync(path, { force: true }));
  return { path, fd };
}

/** For a file that does not exist yet. */
export function createFile(path: string): FileWriter {
  const temp = openTempFile(dirname(path), 0o666);
  return {
    write: (data) => writeAll(temp.fd, data),
    commit() {
      closeSync(temp.fd);
      renameSync(temp.path, path);
    },
  };
}

/** Overwrites the existing file open as `fd`, so that it keeps its owner, mode, attributes and hard links. */
export function rewriteFile(path: string, fd: number): FileWriter {
  let temp: TempFile;
  try {
    temp = openTempFile(dirname(path), 0o600);
  } catch {
    temp = openTempFile(tmpdir(), 0o600);
  }
  return {
    write: (data) => writeAll(temp.fd, data),
    commit() {
      const oldSize = fstatSync(fd).size;
      const size = fstatSync(temp.fd).size;
      // The part past the old end goes first, so that a full disk fails while the old content is still intact.
      try {
        copy(temp.fd, fd, oldSize, size);
      } catch (error) {
        ftruncateSync(fd, oldSize);
        throw error;
      }
      copy(temp.fd, fd, 0, Math.min(oldSize, size));
      ftruncateSync(fd, size);
      closeSync(fd);
      closeSync(temp.fd);
    },
  };
}

function copy(from: number, to: number, start: number, end: number): void {
  const buffer = Buffer.allocUnsafe(COPY_SIZE);
  for (let pos = start; pos < end; ) {
    const size = readSync(from, buffer, 0, Math.min(COPY_SIZE, end - pos), pos);
    if (size === 0) throw new Error("its temporary file was cut short");
    writeAll(to, buffer.subarray(0, size), pos);
    pos += size;
  }
}
