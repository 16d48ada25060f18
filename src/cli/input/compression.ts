// Unpacks gzip input, and refuses input from other compressors.

import { createGunzip, unzipSync } from "node:zlib";
import { SIGNATURES } from "../../detect/signatures.js";
import type { Framing } from "../../format/framing.js";
import { compressionOf } from "../../format/looks-like.js";
import { DataError, PLAIN_ADVICE } from "../messages.js";
import type { Invocation } from "../usage/arguments.js";
import { type Chunks, peek } from "./chunks.js";

/** The shell commands that unpack the formats which we only recognise. */
const UNPACKERS: Record<string, string | undefined> = {
  gzip: "gzip -dc",
  zlib: "pigz -dc",
  Zstandard: "zstd -dc",
  "an LZ4 frame": "lz4 -dc",
  ZIP: "unzip -p",
  xz: "xz -dc",
  LZMA: "xz -dc",
  bzip2: "bzip2 -dc",
  "7-Zip": "7z x -so",
};

/** Deflate expands up to a thousandfold, so these bound what is held at once. */
const enum Compressed {
  Sample = 1 << 10,
  Slice = 1 << 14,
}

export class GzipError extends DataError {}

export async function* uncompressed(chunks: Chunks, { dialect, framing }: Invocation): Chunks {
  if (dialect === "plain") return yield* chunks;
  const outer = await peek(chunks, isPastSignatures);
  const isGzip = compressorOf(outer.head, framing) === "gzip";
  // A second layer is refused, since each could multiply the work by a thousand.
  const { head, all } = isGzip ? await peek(gunzip(outer.all), isPastSignatures) : outer;
  const name = compressorOf(head, framing);
  if (!name) return yield* all;
  const unpacker = UNPACKERS[isGzip ? "gzip" : name];
  const advice = `unpack it first${unpacker ? `, as in "${unpacker} FILE | snugpack decode"` : ""}`;
  const problem = isGzip ? "the gzip data is compressed once more" : `the input is compressed with ${name}`;
  throw new DataError(`${problem}; ${advice} (${PLAIN_ADVICE})`);
}

function isPastSignatures(head: Buffer): boolean {
  const digits = head.toString("hex", 0, 16);
  return !SIGNATURES.some(([, ...starts]) => starts.some((start) => start !== digits && start.startsWith(digits)));
}

/** A run of small integers may well start with zlib's two bytes, and a length prefix with gzip's three. */
function compressorOf(head: Buffer, framing: Framing | undefined): string | undefined {
  const name = compressionOf(head, SIGNATURES);
  if (name !== "zlib" && !(name === "gzip" && framing)) return name;
  try {
    unzipSync(head.subarray(0, Compressed.Sample));
    return name;
  } catch (error) {
    const isCut = (error as NodeJS.ErrnoException).code === "Z_BUF_ERROR";
    return isCut && (name === "gzip" || head.length >= Compressed.Sample) ? name : undefined;
  }
}

/** Writes to zlib by hand: in a pipeline it drops the output before an error, and silently all that follows padding. */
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
    const problem = failure.code === "Z_BUF_ERROR" ? "cut short" : `damaged (${failure.message})`;
    throw new GzipError(`the gzip data is ${problem}, or other bytes follow it`);
  }

  let fed = 0;
  for await (const chunk of chunks) {
    for (let pos = 0; pos < chunk.length; pos += Compressed.Slice) {
      const slice = chunk.subarray(pos, pos + Compressed.Slice);
      if (inflater.bytesWritten === fed) yield* step((done) => inflater.write(slice, () => done()));
      fed += slice.length;
      // zlib stops at the zeros that tape drives pad with, and would ignore whatever else follows them.
      if (slice.subarray(Math.max(0, slice.length - (fed - inflater.bytesWritten))).some((byte) => byte !== 0))
        throw new GzipError(`other bytes follow the gzip data, which ends at byte ${inflater.bytesWritten}`);
    }
  }
  if (inflater.bytesWritten === fed) yield* step((done) => inflater.once("end", done).end());
}
