// The untagged union. It picks a member directly where it can, and otherwise has trial/choose.ts try them.

import type { Cursor } from "../../codec/internal.js";
import { Kind } from "../../format/lead.js";
import { isRecord, peekKind, wrongKind, wrongValue } from "../mismatch.js";
import { readInteger } from "../scalars/numbers.js";
import { type Behaviour, badDefinition, behavioursOf, bits, define } from "../schema.js";
import { type Choice, readBest, writeBest } from "../trial/choose.js";
import { trialOf } from "../trial/trial.js";
import type { Infer, InferInput, Schema } from "../types.js";

type Member = Behaviour<unknown>;

/** The members that may read one kind of value. */
interface Readers extends Choice {
  /** Set if there is only one. */
  readonly only: Member | undefined;
}

/** One of several schemas, without a tag: the one that fits best, or the first of several that fit equally. */
export function union<const Members extends readonly Schema[]>(
  members: Members,
): Schema<Infer<Members[number]>, InferInput<Members[number]>> {
  const behaviours = behavioursOf(members);
  checkMembers(behaviours);
  const wanted = [...new Set(behaviours.map((member) => member.wanted))].join(" or ");
  // A struct accepts an instance of any class, so transforms are tried first.
  const tiers = [behaviours.filter(({ hasGuard }) => hasGuard), behaviours.filter(({ hasGuard }) => !hasGuard)];
  const writers: Choice = { tiers, wanted };
  const hasTransforms = tiers[0].length > 0;
  const byKind: (Readers | undefined)[] = [];
  return define({
    wanted,
    description: { kind: "union", members: behaviours },
    isLazy: behaviours.some((member) => member.isLazy),
    cachesResults: true,
    accepts: (value) => behaviours.some((member) => member.accepts(value)),
    kinds: () => behaviours.reduce((all, member) => all | member.kinds(), 0),
    read(cursor, depth) {
      const kind = peekKind(cursor);
      if (behaviours.length === 0) throw wrongKind(wanted, cursor, cursor.pos);
      byKind[kind] ??= readersOf(behaviours, kind, wanted);
      const readers = byKind[kind];
      const integer = kind === Kind.Integer ? readIfWithin(readers.tiers[0][0], cursor) : undefined;
      if (integer !== undefined) return integer;
      return readers.only && !trialOf(cursor) ? readers.only.read(cursor, depth) : readBest(readers, cursor, depth);
    },
    write(sink, pos, value, depth) {
      let candidate: Member | undefined;
      for (let i = 0; i < behaviours.length; i++) {
        if (!behaviours[i].accepts(value)) continue;
        // No member fits better than an integer type that holds the value.
        if (!candidate && integerIn(behaviours[i]) && typeof value === "number" && !hasTransforms)
          return behaviours[i].write(sink, pos, value, depth);
        if (candidate || trialOf(sink)) return writeBest(writers, sink, pos, value, depth, false);
        candidate = behaviours[i];
      }
      if (candidate) return candidate.write(sink, pos, value, depth);
      // Trying every member gives an error that names the missing field.
      if (isRecord(value) && behaviours.length > 0) return writeBest(writers, sink, pos, value, depth, true);
      throw wrongValue(wanted, value);
    },
  });
}

/** The integer type that a member is, if nothing but a rule for nil is around it. */
function integerIn({ description }: Member): { readonly min: number; readonly max: number } | undefined {
  if (description.kind === "integer") return description;
  return "inner" in description && description.kind !== "custom" ? integerIn(description.inner) : undefined;
}

/** Reads an integer that is in the range of `member`. This saves a trial in a union of an integer type and a float. */
function readIfWithin(member: Member | undefined, cursor: Cursor): number | undefined {
  const { pos } = cursor;
  const range = member && integerIn(member);
  if (!range) return undefined;
  const value = readInteger(cursor, member.wanted);
  if (value >= range.min && value <= range.max) return value as number;
  cursor.pos = pos;
  return undefined;
}

function checkMembers(members: readonly Member[]): void {
  if (members.some(({ hasGuard }) => hasGuard === false))
    throw badDefinition("A transform in a union needs its `is` function");
  members.forEach((member, i) => {
    const rival = members.slice(0, i).find(({ families }) => families?.some((each) => member.families?.includes(each)));
    if (rival) {
      const names = `${rival.wanted} and ${member.wanted}`;
      throw badDefinition(`A union cannot tell ${names} apart on the wire; use one that holds both, or a tagged union`);
    }
  });
}

/** A kind goes to the members that write it. Only if there are none does it go to those that convert it. */
function readersOf(members: readonly Member[], kind: Kind, wanted: string): Readers {
  const own = members.filter((member) => member.kinds() & bits(kind));
  const others = members.filter((member) => !own.includes(member));
  const preferred = others.filter(({ alsoReads = 0 }) => alsoReads & bits(kind));
  if (own.length === 0)
    return { tiers: [preferred, others.filter((each) => !preferred.includes(each))], wanted, only: undefined };
  const first = kind === Kind.Nil ? [own[0]] : own;
  // JavaScript and C++ write a whole float as an integer, which the integer members may not hold.
  const floats = kind === Kind.Integer ? preferred : [];
  return { tiers: [first, floats], wanted, only: first.length + floats.length === 1 ? own[0] : undefined };
}
