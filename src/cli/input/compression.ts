// Unpacks gzip input, and refuses input from other compressors. Most signatures are also valid MessagePack, so the
// short ones, of gzip and zlib, are confirmed by inflating.

import { constants, createGunzip, gunzipSync, inflateSync } from "node:zlib";
import { compressionName } from "../../detect/guess.js";
import { SIGNATURES } from "../../detect/signatures.js";
import type { Framing } from "../../format/framing.js";
import { compressionOf } from "../../format/looks-like.js";
import { firstFault } from "../../text/convert.js";
import { DataError, PLAIN_ADVICE } from "../messages.js";
import type { Invocation } from "../usage/arguments.js";
import { type Chunks, peek } from "./chunks.js";

/** Deflate expands up to a thousandfold, so these bound what is held at once. */
const enum Compressed {
  Probe = 1 << 10,
  Slice = 1 << 14,
}

/** The shell commands that unpack the formats which we only recognise. */
const UNPACKERS: Record<string, string | undefined> = {
  zlib: "pigz -dc",
  Zstandard: "zstd -dc",
  "an LZ4 frame": "lz4 -dc",
  ZIP: "unzip -p",
  xz: "xz -dc",
  LZMA: "xz -dc",
  bzip2: "bzip2 -dc",
  "7-Zip": "7z x -so",
};

/** How to name a format after "compressed with", where its usual name does not fit there. */
const TOOL_NAMES: Record<string, string | undefined> = { "an LZ4 frame": "LZ4, as a frame", ZIP: "zip" };

/** Inflates the start of the input, which may be cut anywhere, to see whether it really is compressed. */
function probe(inflate: typeof inflateSync, head: Buffer): "whole" | "has output" | "no output" | "broken" {
  const sample = head.subarray(0, Compressed.Probe);
  try {
    inflate(sample);
    return "whole";
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    // A wrong checksum comes after a whole deflate stream, which other data does not hold by chance.
    if (inflate === gunzipSync && message.startsWith("incorrect")) return "whole";
    if (code !== "Z_BUF_ERROR") return "broken";
    return inflate(sample, { finishFlush: constants.Z_SYNC_FLUSH }).length > 0 ? "has output" : "no output";
  }
}

function isEnoughToTell(head: Buffer): boolean {
  if (head.length >= Compressed.Probe) return true;
  const name = compressionOf(head, SIGNATURES);
  if (name === "gzip") return ["whole", "has output"].includes(probe(gunzipSync, head));
  if (name === "zlib") return ["whole", "broken"].includes(probe(inflateSync, head));
  const digits = head.toString("hex", 0, 16);
  return !SIGNATURES.some(([, ...starts]) => starts.some((start) => start !== digits && start.startsWith(digits)));
}

export async function* uncompressed(chunks: Chunks, { dialect, framing }: Invocation): Chunks {
  if (dialect === "plain") return yield* chunks;
  const { head, all } = await peek(chunks, isEnoughToTell);
  if (isGzip(head, framing)) {
    const inner = await peek(gunzip(all), isEnoughToTell);
    // Each layer could multiply the work by a thousand.
    if (!isGzip(inner.head, framing) && !otherCompression(inner.head)) return yield* inner.all;
    throw new DataError(`the gzip data is compressed once more; ${unpackAdvice("gzip -dc")}`);
  }
  // A length prefix could spell a short signature, but only one for a value of 64 MiB or more.
  const name = otherCompression(head);
  if (name)
    throw new DataError(
      `the input is compressed with ${TOOL_NAMES[name] ?? name}; ${unpackAdvice(UNPACKERS[name])} (${PLAIN_ADVICE})`,
    );
  yield* all;
}

function isGzip(head: Buffer, framing: Framing | undefined): boolean {
  if (compressionOf(head, SIGNATURES) !== "gzip") return false;
  const result = probe(gunzipSync, head);
  // A u32le prefix may spell the signature.
  if (framing) return result !== "broken";
  return result === "whole" || result === "has output" || firstFault(head) !== undefined;
}

function otherCompression(head: Buffer): string | undefined {
  if (compressionOf(head, SIGNATURES) !== "zlib") return compressionName(head);
  const result = probe(inflateSync, head);
  return result === "whole" || (result === "has output" && head.length >= Compressed.Probe) ? "zlib" : undefined;
}

function unpackAdvice(command: string | undefined): string {
  return command ? `unpack it first, as in "${command} FILE | snugpack decode"` : "unpack it first";
}

/** Feeds zlib by hand, because iterating over it would drop the output that precedes an error. */
async function* gunzip(chunks: Chunks): Chunks {
  const inflater = createGunzip({ chunkSize: 1 << 16 });
  const ready: Buffer[] = [];
  let failure: NodeJS.ErrnoException | undefined;
  let wake = (): void => {};
  inflater.on("data", (chunk) => ready.push(chunk));
  inflater.on("error", (error) => {
    failure = error;
    wake();
  });
  async function* step(start: (done: () => void) => void): Chunks {
    await new Promise<void>((resolve) => {
      wake = resolve;
      start(resolve);
    });
    yield* ready.splice(0);
    if (!failure) return;
    const problem = failure.code === "Z_BUF_ERROR" ? "cut short" : `damaged: ${failure.message}`;
    throw new DataError(`the gzip data is ${problem}`);
  }

  let fed = 0;
  for await (const chunk of chunks) {
    for (let pos = 0; pos < chunk.length; pos += Compressed.Slice) {
      const slice = chunk.subarray(pos, pos + Compressed.Slice);
      if (inflater.bytesWritten === fed) yield* step((done) => inflater.write(slice, () => done()));
      fed += slice.length;
      // zlib stops at the zeros that tape drives pad with, and would ignore whatever else follows them.
      if (slice.subarray(Math.max(0, slice.length - (fed - inflater.bytesWritten))).some((byte) => byte !== 0))
        throw new DataError(`other bytes follow the gzip data, which ends at byte ${inflater.bytesWritten}`);
    }
  }
  if (inflater.bytesWritten === fed) yield* step((done) => inflater.once("end", done).end());
}
