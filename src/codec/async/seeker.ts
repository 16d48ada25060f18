// Finds the values at a path in a stream of chunks, and passes over everything else without holding it.

import { viewOf } from "../../format/bytes.js";
import type { DecodeError } from "../../format/errors.js";
import {
  duplicateKey,
  Fault,
  isFault,
  toDecodeError,
  trailingBytes,
  truncated,
  unassignedLead,
} from "../../format/fault.js";
import { Kind, Lead } from "../../format/lead.js";
import { kindName } from "../../format/names.js";
import { type PathKey, quote } from "../../format/quote.js";
import { Framer } from "../../format/read/framer.js";
import { headSize, kindOf, lengthAt, numberAt } from "../../format/read/head.js";
import { advance, type Scan } from "../../format/read/scan.js";
import { decodeUtf8 } from "../../format/read/utf8.js";

/** The wildcard step: each item of an array, or each value of a map. */
export const EVERY = null;
export type Step = PathKey | typeof EVERY;

export interface SeekOptions {
  /** Wants one top-level value, in which the whole path exists and `EVERY` meets an array. Default: takes what is there. */
  readonly isStrict?: boolean;
  /** Keeps the keys 1 and "1" apart, as a Map does. Default: they are one key, as in an object. */
  readonly hasTypedKeys?: boolean;
  /** As for a Framer. */
  readonly amend?: (fault: Fault) => void;
}

/** An open container on the path. */
interface Level {
  readonly isMap: boolean;
  readonly count: number;
  readonly offset: number;
  /** How many children have been entered, and the key or index of the latest. */
  entered: number;
  key: PathKey;
  hasMatched: boolean;
  /** The kind of the key that matched. Keys of two kinds are no repetition, and neither may replace the other. */
  keyKind?: Kind;
  /** A map's first keys, for the message if the wanted one is not among them. */
  readonly firstKeys: PathKey[];
}

const enum Shown {
  Keys = 10,
  /** A longer key is not read, unless it may be the wanted one. */
  KeySize = 256,
}

const NO_BYTES = /* @__PURE__ */ new Uint8Array(0);

/**
 * A Framer that gives the values at `steps` in place of the top-level ones. `maxByteSize` limits those alone.
 *
 * `decode` keeps the last of repeated keys. So a value is held back until the maps below the last wildcard have ended.
 * Above that wildcard, values are gone by the time a key is repeated, which makes it an error.
 */
export class Seeker extends Framer {
  /** How many top-level values have been started. */
  topLevelCount = 0;
  /** What stood in place of the path, where it first led nowhere. If `isStrict`, this is thrown instead. */
  firstAbsence: DecodeError | undefined = undefined;
  private readonly levels: Level[] = [];
  /** A value is final once no more levels than this are open. */
  private readonly finalDepth: number;
  private heldBack: Pick<Framer, "store" | "start" | "end" | "offset"> | undefined = undefined;
  private state: "between" | "onPath" | "inMatch" = "between";
  /** What is being passed over: values, the rest of a payload, and where they start in the stream. */
  private readonly passing: Scan = { due: 0, sawExt32: false };
  private bytesToPass = 0;
  private passingFrom = 0;
  /** The start of a head or a key that the last chunk cut off. */
  private cut: Uint8Array = NO_BYTES;
  private received = 0;

  constructor(
    readonly steps: readonly Step[],
    maxByteSize: number,
    private readonly options: SeekOptions = {},
  ) {
    super(maxByteSize, undefined, options.amend);
    this.finalDepth = steps.lastIndexOf(EVERY) + 1;
  }

  /** The keys and indexes of the open containers. After `next`, they lead as far as the last wildcard. */
  get path(): PathKey[] {
    return this.levels.filter(({ entered }) => entered > 0).map(({ key }) => key);
  }

  override feed(chunk: Uint8Array, view?: DataView, start = 0): void {
    const { cut } = this;
    this.received += chunk.length - start;
    if (cut.length === 0) {
      super.feed(chunk, view, start);
    } else {
      const joined = new Uint8Array(cut.length + chunk.length - start);
      joined.set(cut);
      joined.set(chunk.subarray(start), cut.length);
      this.cut = NO_BYTES;
      super.feed(joined);
    }
  }

  override next(): boolean {
    try {
      for (;;) {
        if (this.state === "inMatch") {
          if (!super.next()) return false;
          this.state = "between";
          if (this.levels.length === this.finalDepth) return true;
          this.heldBack = { store: this.store, start: this.start, end: this.end, offset: this.offset };
        } else if (this.heldBack && this.levels.length === this.finalDepth) {
          Object.assign(this, this.heldBack);
          this.heldBack = undefined;
          return true;
        } else if (!(this.passOver() && (this.state === "onPath" ? this.enter() : this.toNextChild()))) {
          this.leaveChunk();
          return false;
        }
      }
    } catch (thrown) {
      throw isFault(thrown) ? this.errorOf(thrown) : thrown;
    }
  }

  override finish(): void {
    if (this.state === "inMatch") super.finish();
    const isPassing = this.passing.due > 0 || this.bytesToPass > 0;
    if (isPassing) throw this.errorOf(truncated(this.passingFrom));
    if (this.state !== "between") throw this.errorOf(truncated(this.position));
    if (this.levels.length > 0) throw this.errorOf(truncated(this.position), this.levels.length - 1);
  }

  /** The fault lies within the first `depth` levels. */
  protected override errorOf(fault: Fault, depth = this.levels.length): DecodeError {
    this.options.amend?.(fault);
    fault.path.unshift(...this.path.slice(0, depth));
    return toDecodeError(fault);
  }

  /** The offset in the stream of the first byte that has not been taken. */
  private get position(): number {
    return this.received - this.cut.length - this.available;
  }

  private get available(): number {
    return this.chunk.bytes.length - this.pos;
  }

  /** Copies what is still needed of the chunk, which its source may reuse. */
  private leaveChunk(): void {
    const { heldBack, chunk } = this;
    if (heldBack?.store === chunk) {
      const bytes = new Uint8Array(chunk.bytes.subarray(heldBack.start, heldBack.end));
      this.heldBack = { store: { bytes, view: viewOf(bytes) }, start: 0, end: bytes.length, offset: heldBack.offset };
    }
    if (this.available > 0) this.cut = new Uint8Array(chunk.bytes.subarray(this.pos));
    this.release();
  }

  private noteAbsence(fault: Fault): void {
    if (this.options.isStrict) throw fault;
    this.firstAbsence = this.errorOf(fault);
  }

  private passValue(): void {
    this.passing.due++;
    this.passingFrom = this.position;
  }

  // Each of the following methods returns false if it needs another chunk.

  private passOver(): boolean {
    if (this.passing.due === 0 && this.bytesToPass === 0) return true;
    const { bytes, view } = this.chunk;
    let reached: number;
    try {
      reached = advance(this.passing, view, this.pos + this.bytesToPass, bytes.length);
    } catch (thrown) {
      this.pos = (thrown as Fault).offset ?? this.pos;
      throw unassignedLead(this.position);
    }
    this.pos = Math.min(reached, bytes.length);
    this.bytesToPass = reached - this.pos;
    return this.passing.due === 0 && this.bytesToPass === 0;
  }

  /** Starts on a value to which the steps so far lead. */
  private enter(): boolean {
    const { levels, steps, position, pos } = this;
    if (levels.length === steps.length) {
      this.offset = position;
      this.start = this.end = 0;
      this.state = "inMatch";
      return true;
    }
    if (this.available === 0) return false;
    const { bytes, view } = this.chunk;
    const lead = bytes[pos];
    const kind = kindOf(lead);
    if (lead === Lead.Unassigned) throw unassignedLead(position);
    const step = steps[levels.length];
    if (kind === Kind.Array || (kind === Kind.Map && !(step === EVERY && this.options.isStrict))) {
      if (this.available < headSize(lead)) return false;
      const count = lengthAt(view, pos);
      const isMap = kind === Kind.Map;
      levels.push({ isMap, count, offset: position, entered: 0, key: 0, hasMatched: false, firstKeys: [] });
      this.pos += headSize(lead);
    } else {
      if (!this.firstAbsence) this.noteAbsence(wrongKind(lead, step, position));
      this.passValue();
    }
    this.state = "between";
    return true;
  }

  private toNextChild(): boolean {
    const depth = this.levels.length - 1;
    if (depth < 0) return this.toNextTopLevel();
    const level = this.levels[depth];
    const step = this.steps[depth];
    if (level.entered === level.count) {
      this.levels.pop();
      if (step !== EVERY && !level.hasMatched && !this.firstAbsence) this.noteAbsence(missing(level, step));
      return true;
    }
    if (level.isMap) return this.toNextEntry(level, step);
    level.key = level.entered++;
    this.follow(level, step === EVERY || isSameName(level.key, step));
    return true;
  }

  private toNextTopLevel(): boolean {
    if (this.available === 0) return false;
    if (this.topLevelCount++ > 0 && this.options.isStrict) throw trailingBytes(this.position, "use decodeMultiStream");
    this.state = "onPath";
    return true;
  }

  private toNextEntry(level: Level, step: Step): boolean {
    const { pos, position, available } = this;
    const { bytes, view } = this.chunk;
    if (available === 0 || available < headSize(bytes[pos])) return false;
    // A float and an integer of one value are one key.
    const kind = kindOf(bytes[pos]) === Kind.Float ? Kind.Integer : kindOf(bytes[pos]);
    const start = pos + headSize(bytes[pos]);
    const length = kind === Kind.Str || kind === Kind.Bin ? lengthAt(view, pos) : -1;
    let key: PathKey | undefined;
    if (kind === Kind.Integer) {
      const number = numberAt(view, pos);
      key = typeof number === "bigint" ? `${number}` : number;
    } else if (length >= 0 && (length <= Shown.KeySize || length <= `${step}`.length * 3)) {
      if (start + length > bytes.length) return false;
      key = decodeUtf8(bytes, start, start + length);
    }
    // A key that a path cannot hold is given by its entry's index.
    level.key = key ?? level.entered;
    level.entered++;
    if (key !== undefined && level.firstKeys.length < Shown.Keys) level.firstKeys.push(key);

    const isSame = this.options.hasTypedKeys ? key === step && kind !== Kind.Bin : isSameName(key, step);
    if (isSame && level.hasMatched) {
      if (this.levels.length <= this.finalDepth || kind !== level.keyKind) throw duplicateKey(position);
      this.heldBack = undefined;
    }
    if (isSame) level.keyKind = kind;
    if (key === undefined) this.passValue();
    else this.pos = start + Math.max(length, 0);
    this.follow(level, isSame || step === EVERY);
    return true;
  }

  private follow(level: Level, isOnPath: boolean): void {
    if (isOnPath) {
      level.hasMatched = true;
      this.state = "onPath";
    } else {
      this.passValue();
    }
  }
}

/** As properties, 1 and "1" are the same. */
function isSameName(key: PathKey | undefined, step: Step): boolean {
  if (key === undefined || step === EVERY) return false;
  return typeof key === typeof step ? key === step : `${key}` === `${step}`;
}

function wrongKind(lead: number, step: Step, offset: number): Fault {
  const wanted = step === EVERY ? "array" : nameOf(step);
  const hint = kindOf(lead) === Kind.Map ? "the option path can lead to an array inside it" : undefined;
  return new Fault("WRONG_KIND", `Wanted ${wanted}, found ${kindName(lead)}`, offset, hint);
}

function missing({ isMap, count, firstKeys, offset }: Level, step: PathKey): Fault {
  const keys = firstKeys.map((key) => (typeof key === "string" ? quote(key) : key));
  if (count > keys.length) keys.push(`${count - keys.length} more`);
  const map = count === 0 ? "an empty map" : `a map with the keys ${keys.join(", ")}`;
  return new Fault(
    "WRONG_KIND",
    `Wanted ${nameOf(step)}, found ${isMap ? map : `an array of length ${count}`}`,
    offset,
  );
}

function nameOf(step: PathKey): string {
  return typeof step === "string" ? `the key ${quote(step)}` : `the index ${step}`;
}
