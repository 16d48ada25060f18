import { Fault } from "../format/fault.js";
import { advance, type Scan } from "../format/read/scan.js";
import { fillHeads, HEAD_ROOM, type LateHead } from "../format/write/late-heads.js";
import type { Output } from "../format/write/output.js";

interface Container extends Scan, LateHead {
  /** Children are counted up to here. */
  counted: number;
}

/**
 * Arrays and maps whose length is known only at their end. Their children are counted by scanning what was written,
 * and all heads shrink to their shortest form in one pass when the outermost ends, so that nesting costs nothing extra.
 */
export class OpenContainers {
  private readonly open: Container[] = [];
  /** In the order of their heads. */
  private readonly all: Container[] = [];
  /** Stays set if a stack overflow interrupts the moving of bytes, which cannot be repeated. */
  private isMoving = false;

  private get innermost(): Container | undefined {
    return this.open[this.open.length - 1];
  }

  get depth(): number {
    return this.open.length;
  }

  begin(view: DataView, pos: number, isMap: boolean): void {
    const parent = this.innermost;
    if (parent) {
      countUpTo(parent, view, pos);
      if (parent.due === 0) parent.children++;
      else parent.due--;
    }
    const container = { head: pos, isMap, children: 0, counted: pos + HEAD_ROOM, due: 0, sawExt32: false };
    this.open.push(container);
    this.all.push(container);
  }

  /** Returns the new end of the output. */
  end(output: Output, pos: number): number {
    const container = this.innermost;
    if (this.isMoving) throw new Fault("INVALID_DATA", "An earlier end() was interrupted; reset() the writer");
    if (!container) throw new Fault("INVALID_ARGUMENT", "end() has no beginArray() or beginMap() to match");
    countUpTo(container, output.view, pos);
    if (container.due > 0) throw new Fault("INVALID_DATA", `A header is still owed ${container.due} of its values`);
    if (container.isMap && container.children % 2 === 1)
      throw new Fault("INVALID_DATA", "A map's last key has no value");
    if (this.open.length > 1) {
      this.open.pop();
      this.open[this.open.length - 1].counted = pos;
      return pos;
    }
    this.isMoving = true;
    const end = fillHeads(output, this.all, pos);
    this.isMoving = false;
    this.open.length = this.all.length = 0;
    return end;
  }
}

/** Counts the children written since the last count. `due` is what headers among them still expect. */
function countUpTo(container: Container, view: DataView, pos: number): void {
  while (container.counted < pos) {
    if (container.due === 0) {
      container.children++;
      container.due = 1;
    }
    const reached = advance(container, view, container.counted, pos);
    if (reached === container.counted) break;
    container.counted = reached;
  }
  if (container.counted !== pos)
    throw new Fault("INVALID_DATA", "A container begins or ends inside another item's bytes");
}
