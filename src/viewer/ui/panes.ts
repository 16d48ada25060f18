// Connects the panes that show one tree, so that they share a selection.

import { ROOT } from "../data/nodes.js";
import { Outline } from "../data/outline.js";
import type { Tree } from "../data/tree.js";
import { BytesPane } from "./bytes-pane.js";
import { SearchBox } from "./search-box.js";
import { SelectionPane } from "./selection-pane.js";
import { SizesPane } from "./sizes-pane.js";
import { TreePane } from "./tree-pane.js";

export class Panes {
  private tree!: Tree;
  private readonly treePane = new TreePane((node) => this.select(node));
  private readonly bytesPane = new BytesPane((node, offset) => this.select(node, offset));
  private readonly selectionPane = new SelectionPane();
  private readonly sizesPane = new SizesPane((node) => this.select(node));
  readonly searchBox = new SearchBox({
    pick: (node, offset) => this.select(node, offset),
    highlight: (search) => this.treePane.highlight(search),
  });

  /** The tree has at least one node. */
  show(tree: Tree): void {
    this.tree = tree;
    this.treePane.show(new Outline(tree));
    this.select(tree.damage?.node ?? ROOT + 1);
    this.searchBox.show(tree);
    this.sizesPane.show(tree);
  }

  select(node: number, offset?: number): void {
    const { tree } = this;
    this.treePane.select(node);
    this.bytesPane.select(tree, node, offset ?? (node === tree.damage?.node ? tree.damage.offset : tree.start(node)));
    this.selectionPane.select(tree, node);
    this.searchBox.select(node);
  }
}
