// Sorts the keys of a map, or the items of a Set, for `sortKeys` and `canonical`.

import {
  checkedRaw,
  closeSink,
  DEFAULTS,
  openSink,
  type Sink,
  sortEncoded,
  type Write,
  writeValue,
} from "../../codec/internal.js";
import { trialOf } from "../trial/trial.js";

export interface Sorted {
  /** Where the key stood before sorting. */
  readonly index: number;
  readonly bytes: Uint8Array;
}

/**
 * The bytes that `write` gives for each of `keys`, sorted. The sink from `pos` on is used as scratch space. Returns
 * undefined in a union's dry run, where containers may be skipped and so cannot be compared.
 */
export function sortedBy<Key>(
  sink: Sink,
  pos: number,
  keys: readonly Key[],
  write: Write<Key>,
  depth: number,
  unique: boolean,
): readonly Sorted[] | undefined {
  const trial = trialOf(sink);
  if (trial?.dryRun) {
    trial.skipped++;
    return undefined;
  }
  const encoded = keys.map((key) => {
    const end = write(sink, pos, key, depth + 1);
    return checkedRaw(sink.bytes.slice(pos, end));
  });
  // A sink of its own, so that the user's extensions are not offered these Raw values.
  const plain = openSink(DEFAULTS);
  try {
    return sortEncoded(plain, 0, keys, encoded, 0, writeValue, unique);
  } finally {
    closeSink(plain);
  }
}
