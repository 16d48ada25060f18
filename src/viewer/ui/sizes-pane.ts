// "Where the bytes go": an icicle chart, in which each path lies under its parent and is as wide as its share of the
// input, and a list of the largest paths.

import { counted, numberText, sizeText } from "../data/labels.js";
import { type Group, measure, together } from "../data/sizes.js";
import type { Tree } from "../data/tree.js";
import { button, byId, clamp, element } from "./dom.js";
import { Runner } from "./runner.js";

const enum Shown {
  Levels = 4,
  Ranks = 50,
}

/** For the largest groups, in turn. */
const HUES = [214, 152, 36, 268, 186, 340, 84, 14];

/** As shares of the picture's width. Narrower blocks are drawn as one. */
const NARROWEST = 0.005;
const NARROWEST_WITH_NAME = 0.03;

function percent(part: number, whole: number): string {
  const share = (100 * part) / (whole || 1);
  return share > 0 && share < 0.1 ? "<0.1%" : `${share.toFixed(share < 9.95 ? 1 : 0)}%`;
}

function nameOf({ step }: Group): string {
  return step.replace(/^\.(?!\*)|^ /, "");
}

export class SizesPane {
  private total = 0;
  private readonly fills = new Map<Group, string>();
  private readonly runner = new Runner();
  private readonly picture = byId("picture");

  constructor(private readonly pick: (node: number) => void) {}

  show(tree: Tree): void {
    this.total = tree.bytes.length;
    for (const id of ["picture", "ranking", "zoom", "total"]) byId(id).replaceChildren();
    this.runner.start(
      measure(tree),
      (done) => byId("total").replaceChildren(`counting… ${done}%`),
      (top) => this.zoomTo(top),
    );
  }

  private zoomTo(top: Group): void {
    const hadFocus = byId("sizes").contains(document.activeElement);
    const crumbs: HTMLElement[] = [];
    for (let group: Group | undefined = top; group; group = group.parent) {
      const target = group;
      crumbs.unshift(button("crumb", () => this.zoomTo(target), group.step));
    }
    byId("zoom").replaceChildren(...crumbs);
    byId("total").textContent = `${sizeText(top.size)}, of which ${percent(top.keySize, top.size)} is keys`;

    const leaves = top.leaves.sort((a, b) => b.size - a.size).slice(0, Shown.Ranks);
    this.fills.clear();
    for (const [rank, leaf] of leaves.entries()) this.fills.set(leaf, `hsl(${HUES[rank % HUES.length]} var(--tone))`);
    this.picture.replaceChildren();
    this.picture.style.setProperty("--levels", `${clamp(top.height, 2, Shown.Levels)}`);
    this.drawCells(top.children.length > 0 ? top.children : [top], top, 0, 0);
    byId("ranking").replaceChildren(...leaves.map((leaf) => this.drawRank(leaf, top, leaves[0])));
    byId("ranking").scrollTop = 0;
    if (hadFocus) crumbs[crumbs.length - 1].focus();
  }

  /** Gives a block or a list entry its group's colour and tooltip. */
  private decorate(target: HTMLElement, group: Group): void {
    const { path, size, count, keySize } = group;
    const share = `${counted(size, "byte")}, ${percent(size, this.total)} of the input`;
    target.title = `${path}\n${share}\n${counted(count, "value")}; keys take ${counted(keySize, "byte")}`;
    target.style.setProperty("--fill", this.fills.get(group) ?? "var(--line)");
  }

  /** `offset` is where the first cell starts, in bytes from the left edge of `top`. */
  private drawCells(groups: Group[], top: Group, level: number, offset: number): void {
    if (level === Shown.Levels) return;
    let left = offset;
    for (const [rank, group] of groups.entries()) {
      if (group.size < top.size * NARROWEST) {
        this.drawCell(together(groups.slice(rank)), top, level, left);
        return;
      }
      this.drawCell(group, top, level, left);
      this.drawCells(group.children, top, level + 1, left);
      left += group.size;
    }
  }

  private drawCell(group: Group, top: Group, level: number, left: number): void {
    const share = group.size / (top.size || 1);
    if (share < NARROWEST) return;
    const cell = button("cell", () => this.enter(group));
    if (share < NARROWEST_WITH_NAME) cell.tabIndex = -1;
    else cell.append(element("b", "", nameOf(group)), element("span", "", sizeText(group.size)));
    this.decorate(cell, group);
    cell.style.left = `${(100 * left) / top.size}%`;
    cell.style.width = `${100 * share}%`;
    cell.style.setProperty("--level", `${level}`);
    this.picture.append(cell);
  }

  private enter(group: Group): void {
    this.pick(group.firstNode);
    if (group.children.length > 0) this.zoomTo(group);
  }

  private drawRank(group: Group, top: Group, largest: Group): HTMLElement {
    const rank = button(
      "rank",
      () => this.pick(group.firstNode),
      element("span", "path", element("bdi", "", group.path)),
      element("span", "count quiet", `×${numberText(group.count)}`),
      element("span", "size", sizeText(group.size)),
      element("span", "share", percent(group.size, top.size)),
    );
    this.decorate(rank, group);
    rank.style.setProperty("--share", `${(100 * group.size) / (largest.size || 1)}%`);
    return rank;
  }
}
