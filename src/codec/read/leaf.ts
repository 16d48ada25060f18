// How the objects of one shape are made.

import type { Read } from "./cursor.js";
import { type Build, compileBuild } from "./shape-code.js";

type Entries = Record<string, unknown>;

const enum Earned {
  /** A generated constructor is slow until the engine has optimized it, so a shape first sets this many properties. */
  Constructor = 12_288,
}

export class Leaf {
  /** The generated reader, for runs of this shape. */
  read: Read<object> | undefined = undefined;
  /** How many of its objects came in runs. */
  hitsInRuns = 0;
  private propertiesSet = 0;
  private Generated: Build | undefined = undefined;
  private readonly Blank = plainConstructor();
  /**
   * V8 makes a hash table of an object that is assigned many keys, unless it already has a layout for each step.
   * Defining them on one instance makes those layouts, and keeping it keeps them.
   */
  readonly specimen = new this.Blank();

  constructor(private readonly names: readonly string[]) {
    const property = { value: null, writable: true, enumerable: true, configurable: true };
    for (const name of names) Object.defineProperty(this.specimen, name, property);
  }

  build(values: unknown[], jit: boolean): object {
    if (this.Generated !== undefined) return new this.Generated(values);
    const { names } = this;
    if (jit && this.propertiesSet < Earned.Constructor) {
      this.propertiesSet += names.length;
      if (this.propertiesSet >= Earned.Constructor) this.Generated = compileBuild(names);
    }
    const object = new this.Blank();
    for (let i = 0; i < names.length; i++) object[names[i]] = values[i];
    return object;
  }
}

/** A constructor of ordinary empty objects, whose layouts the engine keeps apart from those of all others. */
function plainConstructor(): new () => Entries {
  function Plain(): void {}
  Plain.prototype = Object.prototype;
  return Plain as unknown as new () => Entries;
}
