// Uses another library's schema, such as zod's: as a check, and as the source of a wire schema.

import { type Cursor, openCursor, type Sink, type Write, writeValue } from "../../codec/internal.js";
import { callHook, Fault, toFault } from "../../format/fault.js";
import { Kind } from "../../format/lead.js";
import { quote } from "../../format/quote.js";
import { asynchronous, schemaFault } from "../mismatch.js";
import { any } from "../scalars/scalars.js";
import { type Behaviour, badDefinition, behaviourOf, bits, define, writesNil } from "../schema.js";
import type { StructOptions } from "../tables.js";
import { readFully, rewind } from "../trial/choose.js";
import { isRecoverable, trialOf } from "../trial/trial.js";
import type { Omissible, Optional, Schema, StandardResult } from "../types.js";
import { withDefaults } from "./defaults.js";
import { differenceOf, isEqual } from "./difference.js";
import { withoutHidden } from "./hidden.js";
import { withoutMovedHidden } from "./moved.js";
import { isUndefinedNext, orUndefined } from "./parts.js";
import { changeTest, pruned } from "./prune.js";
import { type Wire, wireFor } from "./wire.js";

/** A Standard Schema v1, as zod, valibot and others make. */
export interface Standard<Input, Output> {
  readonly "~standard": {
    readonly version: 1;
    readonly vendor?: string;
    readonly validate: (value: unknown) => StandardResult<Output> | Promise<StandardResult<Output>>;
    readonly types?: { readonly input: Input; readonly output: Output } | undefined;
  };
}

/**
 * Makes a schema of another library's, such as zod's. Decoding gives what that checker gives for the value that was
 * encoded, and what it strips is not written. The wire schema is derived from the checker's Standard JSON Schema, with
 * the given struct options at every level, unless `wire` is a schema itself.
 * @example s.standard(z.object({ id: z.int(), name: z.string() }), { layout: "array" })
 */
export function standard<Input, Output>(
  checker: Standard<Input, Output>,
  wire?: Schema | Omit<StructOptions, "legacyLayout">,
): Schema<Output, Input> &
  (undefined extends Output ? Optional : unknown) &
  (undefined extends Input ? Omissible : unknown) {
  if (typeof checker?.["~standard"]?.validate !== "function")
    throw badDefinition("s.standard() needs a Standard Schema");
  const checked = new Checked(checker, wireFor(checker, wire));
  const { inner } = checked.wire;
  return define({
    ...inner,
    description: {
      kind: "custom",
      inner: { ...inner, description: { kind: "lazy", resolve: () => checked.written() } },
    },
    families: undefined,
    kinds: () =>
      checked.written().kinds() & (checked.attempt(null) || checked.attempt(undefined) ? -1 : ~bits(Kind.Nil)),
    accepts: (value) => (value === undefined ? checked.written() : inner).accepts(value),
    // The checker decides whether a field may be missing.
    absent: () => checked.check(undefined),
    // The checker's default may differ on each call, so a value that equals it is still written.
    omits: (value) => value === undefined && checked.attempt(value) !== undefined,
    read: (cursor, depth) => checked.read(cursor, depth),
    write: (sink, pos, value, depth) => checked.write(sink, pos, value, depth),
  }) as never;
}

/** A checker with its wire schema. */
class Checked<Output> {
  private whole: Behaviour<unknown> | undefined;

  constructor(
    private readonly checker: Standard<unknown, Output>,
    readonly wire: Wire,
  ) {}

  check(value: unknown, offset?: number): Output {
    const result = callHook((input) => this.checker["~standard"].validate(input), value, offset);
    // Not by `instanceof`, which misses another realm's promises.
    if ("then" in result) {
      const fault = asynchronous(Promise.resolve(result), offset);
      if (this.checker["~standard"].vendor === "zod")
        fault.hint = "zod also answers so if a transform or refinement throws";
      throw fault;
    }
    if (!result.issues) return result.value;
    const { message = "", path = [] } = result.issues[0] ?? {};
    const fault = schemaFault(`The check failed: ${quote(message)}`, offset);
    for (const step of path) {
      const key = typeof step === "object" ? step.key : step;
      fault.path.push(typeof key === "number" ? key : String(key));
    }
    fault.cause = result.issues;
    throw fault;
  }

  readonly attempt = (value: unknown): { value: Output } | undefined => {
    try {
      return { value: this.check(value) };
    } catch (thrown) {
      // Callers cache the answer, so a stack overflow must not count as a refusal.
      if (toFault(thrown).code === "MAX_DEPTH") throw thrown;
      return undefined;
    }
  };

  /** The wire schema, with a form for `undefined` if the checker takes it. */
  written(): Behaviour<unknown> {
    if (this.whole) return this.whole;
    const { inner, isGiven } = this.wire;
    const takesNull = this.attempt(null) !== undefined;
    // A given schema that has its own meaning for nil keeps it, unless the checker would refuse that.
    const keepsNil = isGiven && (inner.absent !== undefined || (takesNull && writesNil(inner)));
    this.whole = keepsNil || !this.attempt(undefined) ? inner : orUndefined(inner, takesNull && !isGiven);
    return this.whole;
  }

  read(cursor: Cursor, depth: number): Output {
    const offset = cursor.pos;
    const { inner } = this.wire;
    // The checker is asked about `undefined` only where that may be the value, since it may then make a default.
    const mayBeUndefined = isUndefinedNext(cursor, false) || isUndefinedNext(cursor, true);
    const value = this.readWire(mayBeUndefined ? this.written() : inner, cursor, depth);
    return this.check(value, offset);
  }

  /** What a derived schema cannot read is read as any value, since the checker is the judge. */
  private readWire({ read }: Behaviour<unknown>, cursor: Cursor, depth: number): unknown {
    const { pos, unclaimed, memory } = cursor;
    try {
      return readFully(read, cursor, depth);
    } catch (thrown) {
      if (!this.wire.readsAnything || !isRecoverable(thrown)) throw thrown;
      rewind(cursor, pos, unclaimed, memory);
      let value: unknown;
      try {
        value = readFully(behaviourOf(any).read, cursor, depth);
        this.check(value, pos);
      } catch (refusal) {
        // The checker's complaint is the better one only if it has seen the value as it was meant.
        throw this.wire.isPlain() || !isRecoverable(refusal) ? refusal : thrown;
      }
      return value;
    }
  }

  /** Writes the first form of the value that is read back as the checker's output. */
  write(sink: Sink, pos: number, given: unknown, depth: number): number {
    let [value, output] = [given, this.check(given)];
    for (const hide of this.wire.carriesAnyKey() ? [withoutHidden, withoutMovedHidden] : []) {
      const visible = hide(value, output, this.attempt);
      if (visible !== value) [value, output] = [visible, this.check(visible)];
    }
    const unlessEqual = (found: Output): [] | undefined => (isEqual(output, found) ? undefined : []);
    // The output has its defaults and no stripped key, and most checkers give it back unchanged.
    const asOutput = this.wire.isGiven
      ? undefined
      : orNothing(() => this.writeVerified(this.writerOf(output), sink, pos, output, depth, unlessEqual));
    return asOutput ?? this.writeInput(sink, pos, value, output, depth);
  }

  private writerOf(form: unknown): Write<unknown> {
    return (form === undefined ? this.written() : this.wire.inner).write;
  }

  private writeInput(sink: Sink, pos: number, value: unknown, output: Output, depth: number): number {
    const { inner, isGiven, writesAnything } = this.wire;
    const isChanged = isGiven ? undefined : changeTest(value);
    const differenceTo = (found: Output): Fault["path"] | undefined => {
      // A wire schema that the user gave may drop or convert on purpose.
      if (isGiven || !differenceOf(output, found, output)) return undefined;
      const again = this.check(value);
      // Otherwise a second run that differs would be taken for a random result.
      if (isChanged?.()) throw new Fault("SCHEMA_MISMATCH", "The checker changes its input", undefined, "let it copy");
      return differenceOf(output, found, again);
    };
    const writeClose = (write: Write<unknown>, form: unknown): number =>
      this.writeVerified(write, sink, pos, form, depth, differenceTo);
    const complete = withDefaults(value, output, this.attempt);
    const prune = (): unknown => pruned(complete, output, this.attempt);
    const input = this.wire.carriesAnyKey() ? prune() : complete;
    try {
      return writeClose(this.writerOf(input), input);
    } catch (thrown) {
      // A given schema may require a key that the checker strips, and a JSON Schema may leave out a type.
      const end = isGiven
        ? input !== value && orNothing(() => writeClose(inner.write, value))
        : writesAnything && orNothing(() => writeClose(writeValue, prune()));
      if (end) return end;
      throw thrown;
    }
  }

  private writeVerified(
    write: Write<unknown>,
    sink: Sink,
    pos: number,
    form: unknown,
    depth: number,
    differenceTo: (found: Output) => (string | number)[] | undefined,
  ): number {
    const trial = trialOf(sink);
    const { dryRun, cost } = trial ?? {};
    // A union's dry run would leave out bytes that are about to be read. What the checker strips is no loss.
    if (trial) trial.dryRun = false;
    let end: number;
    try {
      end = write(sink, pos, form, depth);
    } finally {
      if (trial) Object.assign(trial, { dryRun, cost });
    }
    let found: Output;
    try {
      found = this.read(openCursor(sink.bytes.subarray(pos, end), sink.settings), depth);
    } catch (thrown) {
      const fault = toFault(thrown);
      throw isRecoverable(fault) ? notReadBack(fault.path, `would fail (${fault.reason})`) : fault;
    }
    const path = differenceTo(found);
    if (path) throw notReadBack(path, "would give another value");
    return end;
  }
}

function orNothing(write: () => number): number | undefined {
  try {
    return write();
  } catch {
    return undefined;
  }
}

function notReadBack(path: Fault["path"], outcome: string): Fault {
  const remedy =
    "give s.standard() a wire schema or a checker with a JSON Schema that tells this type, or use an extension";
  return Object.assign(new Fault("SCHEMA_MISMATCH", `Decoding ${outcome}; ${remedy}`), { path });
}
