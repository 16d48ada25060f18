// Reads one top-level value, and decides whether its maps become Maps or objects.

import { beginMessage, type Cursor } from "../../codec/internal.js";
import { Fault } from "../../format/fault.js";
import { passLastBundle } from "./bundles.js";
import { MapsAs, type ReadState, WrongGuess } from "./state.js";
import { readValue } from "./value.js";

/**
 * msgpackr reads maps as Maps if it writes records, and as objects if it does not. Where no option says which, objects
 * are tried first. A later record or non-string key disproves that, and the message is read again, three times at most.
 */
export function readMessage(cursor: Cursor, state: ReadState): unknown {
  const { pos } = cursor;
  let cause: Fault;
  const first = knownMapsAs(cursor, state);
  try {
    return readAs(cursor, state, first, pos);
  } catch (thrown) {
    const isProtoKey = thrown instanceof Fault && thrown.code === "PROTO_KEY" && state.mapsAs === MapsAs.Guess;
    if (!isProtoKey && !(thrown instanceof WrongGuess)) throw thrown;
    cause = thrown as Fault;
  }
  const value = readAs(cursor, state, MapsAs.Maps, pos);
  if (state.table.inUse) return value;
  if (!(cause instanceof WrongGuess)) throw cause;
  return state.sawPaddedMap ? readAs(cursor, state, MapsAs.Objects, pos) : value;
}

function knownMapsAs({ settings }: Cursor, { flags, table }: ReadState): MapsAs {
  if (flags.mapsAsObjects) return MapsAs.Objects;
  if (flags.mapsAsObjects === false || settings.preferMap) return MapsAs.Maps;
  if (flags.useRecords === false) return MapsAs.Objects;
  return table.inUse || flags.useRecords || flags.structures || flags.getStructures ? MapsAs.Maps : MapsAs.Guess;
}

function readAs(cursor: Cursor, state: ReadState, mapsAs: MapsAs, pos: number): unknown {
  cursor.pos = pos;
  beginMessage(cursor, cursor.end - pos);
  state.startMessage(pos, mapsAs);
  const value = readValue(cursor, 0, state);
  if (state.bundle) passLastBundle(cursor, state.bundle);
  return value;
}
