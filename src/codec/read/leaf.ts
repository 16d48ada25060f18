// A leaf of the tree in shapes.ts: it makes the objects that have one complete sequence of keys.

import { defineOwn } from "../../format/built-ins.js";
import type { Read } from "./cursor.js";
import { type Build, compileBuild } from "./shape-code.js";

type Entries = Record<string, unknown>;

const enum CompileAfter {
  /** A generated constructor is slow until the engine has optimized it, so compile only after this many assignments. */
  Properties = 12_288,
}

export class Leaf {
  /** The generated reader, which is used while objects of this shape follow one another (a "run"). */
  read: Read<object> | undefined = undefined;
  /** How many of its objects came in runs. */
  hitsInRuns = 0;
  private propertiesSet = 0;
  private Generated: Build | undefined = undefined;
  private readonly Blank = plainConstructor();
  /**
   * V8 makes a hash table of an object that is assigned many keys, unless the hidden classes already exist.
   * Defining the keys on this instance creates those classes, and holding it keeps them alive.
   */
  readonly example = new this.Blank();

  constructor(private readonly names: readonly string[]) {
    for (const name of names) defineOwn(this.example, name, null);
  }

  build(values: unknown[], jit: boolean): object {
    if (this.Generated !== undefined) return new this.Generated(values);
    const { names } = this;
    if (jit && this.propertiesSet < CompileAfter.Properties) {
      this.propertiesSet += names.length;
      if (this.propertiesSet >= CompileAfter.Properties) this.Generated = compileBuild(names);
    }
    const object = new this.Blank();
    for (let i = 0; i < names.length; i++) object[names[i]] = values[i];
    return object;
  }
}

/** A constructor of ordinary empty objects, whose hidden classes are not shared with any other objects. */
function plainConstructor(): new () => Entries {
  function Plain(): void {}
  Plain.prototype = Object.prototype;
  return Plain as unknown as new () => Entries;
}
