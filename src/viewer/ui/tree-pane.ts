// The tree view: one row for each visible node, with keyboard and mouse navigation.

import { Kind } from "../../format/lead.js";
import { formatName } from "../../format/names.js";
import { isContainer, keyKind, labelOf, lengthText, sizeText, valueText } from "../data/labels.js";
import { ROOT } from "../data/nodes.js";
import type { Outline } from "../data/outline.js";
import type { Search } from "../data/search.js";
import type { Tree } from "../data/tree.js";
import { byId, COLORS, clamp, element, onKeys } from "./dom.js";
import { Scroller } from "./scroller.js";

/** Deeper rows report this level. The styles stop indenting sooner. */
const MAX_LEVEL = 99;

export class TreePane {
  private outline!: Outline;
  private selected = ROOT;
  private search: Search | undefined;
  private readonly viewport = byId("tree");
  private readonly scroller = new Scroller(this.viewport, (row) => this.drawRow(this.outline.rows.at(row)));

  constructor(private readonly pick: (node: number) => void) {
    this.viewport.addEventListener("click", (event) => this.click(event));
    byId("expand").addEventListener("click", () => this.setAllOpen(ROOT, true));
    byId("collapse").addEventListener("click", () => this.setAllOpen(ROOT, false));
    onKeys(this.viewport, {
      ArrowDown: () => this.move(1),
      ArrowUp: () => this.move(-1),
      PageDown: () => this.move(this.scroller.rowsPerPage),
      PageUp: () => this.move(-this.scroller.rowsPerPage),
      Home: () => this.move(-Infinity),
      End: () => this.move(Infinity),
      ArrowRight: () => this.enter(),
      ArrowLeft: () => this.leave(),
      Enter: () => this.toggle(this.selected),
      " ": () => this.toggle(this.selected),
      "*": () => this.setAllOpen(this.selected, true),
    });
  }

  private get tree(): Tree {
    return this.outline.tree;
  }

  show(outline: Outline): void {
    this.outline = outline;
    this.search = undefined;
    this.scroller.update(0);
  }

  select(node: number): void {
    this.selected = node;
    this.outline.reveal(node);
    const { rows } = this.outline;
    this.scroller.update(rows.length, rows.indexOf(node));
    this.viewport.setAttribute("aria-activedescendant", `node-${node}`);
  }

  highlight(search: Search | undefined): void {
    this.search = search;
    this.scroller.update(this.outline.rows.length);
  }

  private click({ target, detail }: MouseEvent): void {
    const row = (target as Element).closest(".row");
    if (!row) return;
    const node = Number(row.id.slice("node-".length));
    // The rows are drawn anew after each click, so a double click shows only in the count.
    if ((target as Element).matches(".twisty") || detail === 2) this.toggle(node);
    else this.pick(node);
  }

  private move(rows: number): void {
    const sequence = this.outline.rows;
    this.pick(sequence.at(clamp(sequence.indexOf(this.selected) + rows, 0, sequence.length - 1)));
  }

  private enter(): void {
    if (this.outline.isOpen(this.selected)) this.move(1);
    else this.toggle(this.selected);
  }

  private leave(): void {
    const parent = this.tree.parent(this.selected);
    if (this.outline.isOpen(this.selected)) this.toggle(this.selected);
    else if (parent !== ROOT) this.pick(parent);
  }

  private toggle(node: number): void {
    this.outline.setOpen(node, !this.outline.isOpen(node));
    this.pick(node);
  }

  private setAllOpen(node: number, isOpen: boolean): void {
    this.outline.setAllOpen(node, isOpen);
    let shown = this.selected;
    while (!isOpen && this.tree.parent(shown) !== ROOT) shown = this.tree.parent(shown);
    this.pick(shown);
  }

  private drawRow(node: number): HTMLElement {
    const { tree } = this;
    const isOpen = this.outline.isOpen(node);
    const kind = tree.kind(node);
    const depth = tree.depth(node, MAX_LEVEL - 1);
    const value = isOpen ? "" : valueText(tree, node);
    const length = isContainer(tree, node) && tree.hasChildren(node) ? lengthText(tree, node) : "";
    const row = element(
      "div",
      "row",
      element("span", "twisty"),
      element("span", `label ${this.labelColor(node)}`, labelOf(tree, node)),
      element("span", `value ${COLORS[kind]}`, ...(length ? [element("span", "length", length)] : []), value),
      element("span", "format", kind === Kind.Invalid ? "" : formatName(tree.lead(node))),
      element("span", "size", sizeText(tree.end(node) - tree.valueStart(node))),
    );
    row.id = `node-${node}`;
    row.style.setProperty("--depth", `${depth}`);
    row.classList.toggle("found", this.search?.has(node) === true);
    row.classList.toggle("broken", !tree.isWhole(node));
    row.setAttribute("role", "treeitem");
    row.setAttribute("aria-level", `${depth + 1}`);
    row.setAttribute("aria-posinset", `${tree.index(node) + 1}`);
    row.setAttribute("aria-setsize", `${tree.childCount(tree.parent(node))}`);
    row.setAttribute("aria-selected", `${node === this.selected}`);
    if (tree.hasChildren(node)) row.setAttribute("aria-expanded", `${isOpen}`);
    return row;
  }

  private labelColor(node: number): string {
    if (!this.tree.isEntry(node)) return "index";
    const kind = keyKind(this.tree, node);
    return kind === Kind.Str ? "key" : COLORS[kind];
  }
}
