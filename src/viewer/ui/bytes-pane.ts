// The hex view of the input, coloured by kind, with the selected value marked.

import { Kind } from "../../format/lead.js";
import { hexPairs } from "../../text/characters.js";
import { numberText } from "../data/labels.js";
import { ROOT } from "../data/nodes.js";
import type { Tree } from "../data/tree.js";
import { byId, COLORS, clamp, element, onKeys } from "./dom.js";
import { Scroller } from "./scroller.js";

/** The pixels that a row of 16 bytes needs. A narrower pane has rows of 8. */
const WIDE_FROM = 605;

/** Neighbouring bytes with the same CSS classes. */
interface Run {
  readonly start: number;
  end: number;
  readonly className: string;
}

export class BytesPane {
  private tree: Tree | undefined;
  private selected = ROOT;
  private cursor = 0;
  private perRow = 16;
  private readonly viewport = byId("bytes");
  private readonly scroller = new Scroller(this.viewport, (row) => this.drawRow(this.tree as Tree, row * this.perRow));

  constructor(private readonly pick: (node: number, offset: number) => void) {
    this.viewport.addEventListener("click", (event) => this.click(event));
    new ResizeObserver(() => this.update()).observe(byId("bytes-pane"));
    const page = (): number => this.perRow * this.scroller.rowsPerPage;
    onKeys(this.viewport, {
      ArrowRight: () => this.pickByte(this.cursor + 1),
      ArrowLeft: () => this.pickByte(this.cursor - 1),
      ArrowDown: () => this.pickByte(this.cursor + this.perRow),
      ArrowUp: () => this.pickByte(this.cursor - this.perRow),
      PageDown: () => this.pickByte(this.cursor + page()),
      PageUp: () => this.pickByte(this.cursor - page()),
      Home: () => this.pickByte(0),
      End: () => this.pickByte(Infinity),
    });
  }

  select(tree: Tree, node: number, offset: number): void {
    this.tree = tree;
    this.selected = node;
    this.cursor = offset;
    byId("cursor").textContent = `byte ${numberText(offset)} (0x${offset.toString(16)})`;
    this.update();
  }

  /** Input that ends too soon gets one more cell, for the byte that is missing. */
  private get cells(): number {
    return Math.max(this.tree?.bytes.length ?? 0, (this.tree?.damage?.offset ?? -1) + 1);
  }

  private update(): void {
    this.perRow = this.viewport.offsetWidth >= WIDE_FROM ? 16 : 8;
    this.viewport.style.setProperty("--per-row", `${this.perRow}`);
    this.scroller.update(Math.ceil(this.cells / this.perRow), Math.floor(this.cursor / this.perRow));
  }

  private click({ target, clientX }: MouseEvent): void {
    const column = (target as Element).closest(".digits, .letters");
    if (!column) return;
    const { left, width } = column.getBoundingClientRect();
    const rowStart = Number(column.parentElement?.dataset.offset);
    this.pickByte(rowStart + clamp(Math.floor(((clientX - left) / width) * this.perRow), 0, this.perRow - 1));
  }

  private pickByte(wanted: number): void {
    const offset = clamp(wanted, 0, this.cells - 1);
    if (this.tree) this.pick(this.tree.nodeAt(offset), offset);
  }

  private drawRow(tree: Tree, start: number): HTMLElement {
    const digits = element("span", "digits");
    const letters = element("span", "letters");
    for (const run of this.runsOf(tree, start, Math.min(start + this.perRow, this.cells))) {
      const bytes = tree.bytes.subarray(run.start, run.end);
      const text = String.fromCharCode(...bytes).replace(/[^ -~]/g, "·");
      digits.append(element("span", run.className, hexPairs(bytes).join(" ") || "--"));
      letters.append(element("span", run.className, text || " "));
    }
    const offset = element("span", "offset", start.toString(16).padStart(8, "0"));
    const row = element("div", "row", offset, digits, letters);
    row.dataset.offset = `${start}`;
    return row;
  }

  private runsOf(tree: Tree, start: number, end: number): Run[] {
    const runs: Run[] = [];
    const { selected, cursor } = this;
    for (let pos = start, node = tree.nodeAt(start); pos < end; pos++) {
      while (node + 1 < tree.count && tree.start(node + 1) <= pos) node++;
      const isSelected = node >= selected && node < tree.after(selected);
      const className = `${roleOf(tree, node, pos)}${isSelected ? " selected" : ""}${pos === cursor ? " cursor" : ""}`;
      const last = runs.at(-1);
      if (last?.className === className) last.end++;
      else runs.push({ start: pos, end: pos + 1, className });
    }
    return runs;
  }
}

function roleOf(tree: Tree, node: number, pos: number): string {
  if (pos === tree.damage?.offset) return "fault";
  if (pos < tree.valueStart(node)) return tree.isEntry(node) ? "key" : "prefix";
  const kind = tree.kind(node);
  if (kind === Kind.Invalid) return "unread";
  return kind >= Kind.Str && pos < tree.headEnd(node) ? `head ${COLORS[kind]}` : COLORS[kind];
}
