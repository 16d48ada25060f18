// Tracks which containers of the tree are expanded, and so which nodes have a row. The root has none.

import { NodeSequence } from "./node-sequence.js";
import { ROOT } from "./nodes.js";
import type { Tree } from "./tree.js";

/** How many rows are shown at first. */
const enum FirstRows {
  /** With fewer rows than this, a container is opened however long it is. */
  Few = 12,
  Enough = 40,
}

export class Outline {
  private readonly open: Uint8Array;
  private sequence: NodeSequence | undefined;

  constructor(readonly tree: Tree) {
    this.open = new Uint8Array(tree.count);
    this.openFirstRows();
  }

  get rows(): NodeSequence {
    const { open, tree } = this;
    this.sequence ??= new NodeSequence(ROOT + 1, tree.count, (node) => (open[node] ? node + 1 : tree.after(node)));
    return this.sequence;
  }

  isOpen(node: number): boolean {
    return this.open[node] === 1 && this.tree.hasChildren(node);
  }

  setOpen(node: number, isOpen: boolean): void {
    if (!this.tree.hasChildren(node) || this.isOpen(node) === isOpen) return;
    this.open[node] = Number(isOpen);
    this.sequence = undefined;
  }

  /** Opens or closes the node and all within it. */
  setAllOpen(node: number, isOpen: boolean): void {
    this.open.fill(Number(isOpen), node, this.tree.after(node));
    this.sequence = undefined;
  }

  /** Opens the node's ancestors. */
  reveal(node: number): void {
    for (let each = this.tree.parent(node); each !== ROOT; each = this.tree.parent(each)) this.setOpen(each, true);
  }

  /** Fills about one screen, level by level. */
  private openFirstRows(): void {
    const { tree } = this;
    const queue = [ROOT];
    let rows = 0;
    for (const node of queue) {
      const children = tree.childCount(node);
      if (rows >= FirstRows.Few && rows + children > FirstRows.Enough) continue;
      this.open[node] = 1;
      rows += children;
      if (rows > FirstRows.Enough) return;
      for (let child = node + 1; child < tree.after(node); child = tree.after(child)) queue.push(child);
    }
  }
}
