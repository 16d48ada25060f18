import { DecodeError } from "../../format/errors.js";
import type { Fault } from "../../format/fault.js";
import type { PathKey } from "../../format/quote.js";
import { EVERY, Seeker } from "./seeker.js";
import { type QueueOptions, ValueQueue } from "./value-queue.js";

/** Gives the items of the array at the option `path`. */
export class ItemQueue<T> extends ValueQueue<T> {
  declare protected readonly framer: Seeker;

  constructor(options: QueueOptions<T>, source: unknown) {
    super(options, source);
    this.depth = this.framer.steps.length;
  }

  override finish(): void {
    this.refuseEmpty();
    this.framer.finish();
  }

  protected override openFramer(maxByteSize: number, { path }: QueueOptions<T>): Seeker {
    return new Seeker([...checkedPath(path ?? []), EVERY], maxByteSize, {
      isStrict: true,
      hasTypedKeys: this.settings.preferMap === true,
      amend: (fault) => this.amend(fault),
    });
  }

  protected override errorOf(fault: Fault, pos?: number, base?: number): DecodeError {
    fault.path.unshift(...this.framer.path);
    return super.errorOf(fault, pos, base);
  }
}

export function checkedPath(path: unknown): readonly PathKey[] {
  if (Array.isArray(path) && [...path].every((key) => typeof key === "string" || typeof key === "number")) return path;
  throw new DecodeError('A path is an array of keys and indexes, such as ["users", 3]', { code: "INVALID_ARGUMENT" });
}
