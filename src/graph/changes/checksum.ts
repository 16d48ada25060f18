// The checksum of messages, which finds accidental damage.

/** The checksum ends a message, always as a uint 32. */
export const CHECKSUM_SIZE = 5;

const POLYNOMIAL = 0xedb88320;

let table: Int32Array | undefined;

function makeTable(): Int32Array {
  return new Int32Array(256).map((_, byte) => {
    let remainder = byte;
    for (let bit = 0; bit < 8; bit++) remainder = (remainder >>> 1) ^ (remainder & 1 ? POLYNOMIAL : 0);
    return remainder;
  });
}

/** The CRC-32 of zlib and PNG, over the bytes before `end`. */
export function crc32(bytes: Uint8Array, end: number): number {
  table ??= makeTable();
  const remainders = table;
  let crc = -1;
  for (let i = 0; i < end; i++) crc = remainders[(crc ^ bytes[i]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}
