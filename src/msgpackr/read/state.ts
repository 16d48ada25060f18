// The state that reading the dialect needs besides the cursor, and the faults that its readers share.

import { Fault } from "../../format/fault.js";
import { type DialectFlags, loadStructures } from "../options.js";
import type { Bundle } from "./bundles.js";
import { sharedStructureOf } from "./structure.js";
import { StructureTable } from "./structure-table.js";

export const enum MapsAs {
  Objects,
  Maps,
  /** Objects, until the message shows that its writer may have meant Maps. See `readMessage`. */
  Guess,
}

/** Holds the value that has an id, for pointers to find. */
export interface Slot {
  value: unknown;
  hasPointer: boolean;
}

/** Each call has its own. The table and its memory last for a whole stream, and the rest for one message. */
export class ReadState {
  readonly table = new StructureTable(sharedStructureOf);
  /** The estimated heap of the definitions in the table. */
  definitionsMemory = 0;
  messageStart = 0;
  mapsAs = MapsAs.Guess;
  /** A map has been read as an object. */
  madeObject = false;
  /** A map had a longer head than it needs, which msgpackr writes only for objects. */
  sawPaddedMap = false;
  /** For error messages: a byte was read as an integer that would be a record id, given shared structures. */
  sawPossibleId = false;
  /** For error messages: the type of an unknown ext of one zero byte, which may have had a value after it. */
  unknownBlankType: number | undefined = undefined;
  bundle: Bundle | undefined = undefined;
  /** Indexed by id. In a Map, an attacker could choose ids that collide. */
  slots: (Slot | undefined)[] | undefined = undefined;
  pointerCount = 0;
  /** The total length of the strings and bigints that pointers have repeated. */
  repeatedLength = 0;

  /**
   * If an unknown ext of one zero byte owns the next value, all later values are misplaced. A single message then has
   * trailing bytes, but a sequence shows nothing, so its readers set `refusesUnknownBlanks`.
   */
  constructor(
    readonly flags: DialectFlags,
    readonly refusesUnknownBlanks = false,
  ) {
    this.table.share(loadStructures(flags));
  }

  startMessage(start: number, mapsAs: MapsAs): void {
    this.messageStart = start;
    this.mapsAs = mapsAs;
    this.madeObject = this.sawPaddedMap = false;
    this.bundle = this.slots = undefined;
    this.repeatedLength = 0;
  }
}

export function malformed(what: string, offset: number): Fault {
  return new Fault("INVALID_DATA", `The msgpackr data has ${what}`, offset);
}

/** Thrown when maps were wrongly read as objects. `readMessage` catches it and starts again. */
export class WrongGuess extends Fault {
  constructor() {
    super("INVALID_KEY", "");
  }
}
