// Messages built from their parts, as a writer in another language, or a hostile one, would.

import { ExtData, encode } from "snugpack";

export const ref = (id) => new ExtData(1, Uint8Array.of(id >> 24, id >> 16, id >> 8, id));
export const hole = new ExtData(5, Uint8Array.of(0));

/** Gives a message the right checksum, in place. */
export function reseal(message) {
  const end = message.length - 5;
  if (end < 0) return message;
  let crc = -1;
  for (const byte of message.subarray(0, end)) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  message[end] = 0xce;
  new DataView(message.buffer, message.byteOffset).setInt32(end + 1, ~crc);
  return message;
}

const sealed = (type, parts) => reseal(encode([new ExtData(type, Uint8Array.of(1)), ...parts, 2 ** 31]));

export const change = (stamp, ...parts) => sealed(0x48, [stamp, ...parts]);
export const snapshot = (...parts) => sealed(0x49, parts);

/** The stamp of the change that follows a snapshot or a first message, which a peer's decoder has parsed. */
export const stampAfter = ([, writer, count]) => (writer + (count ?? 1)) % 2 ** 32;
