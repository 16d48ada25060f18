// The search field: runs the search in the background, counts the matches and steps through them.

import { numberText } from "../data/labels.js";
import { ROOT } from "../data/nodes.js";
import { Search } from "../data/search.js";
import type { Tree } from "../data/tree.js";
import { byId, onKeys } from "./dom.js";
import { Runner } from "./runner.js";

export interface SearchListener {
  pick(node: number, offset: number): void;
  highlight(search: Search | undefined): void;
}

export class SearchBox {
  private tree!: Tree;
  private search: Search | undefined;
  private selected = ROOT;
  /** Which match is selected, from 1, or 0 if the selection was made in another way. */
  private rank = 0;
  private progress = "";
  private readonly runner = new Runner();
  private readonly input = byId<HTMLInputElement>("search");

  constructor(private readonly listener: SearchListener) {
    this.input.addEventListener("input", () => this.start());
    byId("next").addEventListener("click", () => this.step(1));
    byId("previous").addEventListener("click", () => this.step(-1));
    onKeys(this.input, {
      Enter: ({ shiftKey }) => this.step(shiftKey ? -1 : 1),
      Escape: () => byId("tree").focus(),
    });
    onKeys(byId("panes"), { "/": () => this.focus(), n: () => this.step(1), N: () => this.step(-1) });
    // The browser's own search would see only the rows that are drawn.
    document.addEventListener("keydown", (event) => {
      if (event.key !== "f" || !(event.ctrlKey || event.metaKey) || byId("panes").hidden) return;
      event.preventDefault();
      this.focus();
    });
  }

  show(tree: Tree): void {
    this.tree = tree;
    this.find("");
  }

  select(node: number): void {
    this.selected = node;
    this.rank = 0;
    this.report();
  }

  /** Whether the box could hold the text. */
  fits(text: string): boolean {
    return text.length <= this.input.maxLength && !/[\r\n]/.test(text);
  }

  find(query: string): void {
    this.input.value = query;
    this.start();
  }

  private focus(): void {
    this.input.focus();
    this.input.select();
  }

  private start(): void {
    const search = this.input.value ? new Search(this.tree, this.input.value) : undefined;
    this.runner.stop();
    this.search = search;
    this.rank = 0;
    this.progress = "…";
    this.listener.highlight(search);
    this.report();
    if (!search) return;
    let hasJumped = false;
    const update = (progress: string): void => {
      this.progress = progress;
      if (!hasJumped && search.count > 0) {
        hasJumped = true;
        this.goTo(search, search.next(ROOT, 1));
      }
      this.report();
    };
    this.runner.start(
      search.run(),
      (percent) => update(`… ${percent}%`),
      () => {
        update("");
        this.listener.highlight(search);
      },
    );
  }

  private step(direction: 1 | -1): void {
    if (this.search?.count) this.goTo(this.search, this.search.next(this.selected, direction));
  }

  private goTo(search: Search, node: number): void {
    this.listener.pick(node, search.offsetIn(node));
    this.rank = search.rank(node);
    this.report();
  }

  private report(): void {
    const count = this.search?.count ?? 0;
    const found = this.rank > 0 ? `${numberText(this.rank)} of ${numberText(count)}` : `${numberText(count)} found`;
    byId("matches").textContent = this.search ? found + this.progress : "";
    for (const id of ["next", "previous"]) byId<HTMLButtonElement>(id).disabled = count === 0;
  }
}
