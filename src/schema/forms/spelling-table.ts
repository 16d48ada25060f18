// Finds the member of an enum by its encoded bytes, without making a string.

import { mix } from "../../codec/internal.js";
import { Lead } from "../../format/lead.js";
import { headSize } from "../../format/read/head.js";
import type { Spelled } from "../tables.js";
import { firstWord, isSpelledAt, lastWord } from "./spelling.js";

/** Bounds a lookup where many members hash alike. Those that do not fit are left to the caller's slow path. */
const MAX_PROBES = 8;

/** A hash table with linear probing, at most a quarter full. */
export class SpellingTable {
  private readonly slots: (Spelled | undefined)[];
  private readonly shift: number;

  constructor(members: readonly Spelled[]) {
    this.shift = Math.clz32(members.length) - 2;
    this.slots = new Array(2 ** (32 - this.shift) + MAX_PROBES).fill(undefined);
    for (const member of members) {
      const first = this.slotOf(member.spelling.first, member.spelling.last);
      const free = this.slots.slice(first, first + MAX_PROBES).indexOf(undefined);
      if (free >= 0) this.slots[first + free] = member;
    }
  }

  /** The member that stands at `pos`, if it is in the table. */
  find(view: DataView, pos: number, end: number): Spelled | undefined {
    if (pos >= end) return undefined;
    const lead = view.getUint8(pos);
    const size = (lead ^ Lead.FixStr) < 32 ? 1 + (lead ^ Lead.FixStr) : headSize(lead);
    if (pos + size > end) return undefined;
    const first = this.slotOf(firstWord(view, pos, size), lastWord(view, pos, size));
    for (let slot = first; slot < first + MAX_PROBES; slot++) {
      const member = this.slots[slot];
      if (member === undefined || isSpelledAt(member.spelling, view, pos, end)) return member;
    }
    return undefined;
  }

  private slotOf(first: number, last: number): number {
    return mix(mix(first) ^ last) >>> this.shift;
  }
}
