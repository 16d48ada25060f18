// Shows the path, format, size and text of the selected value, and copies its path or JSON.

import { Kind } from "../../format/lead.js";
import { formatName } from "../../format/names.js";
import { headSize, kindOf, lengthAt } from "../../format/read/head.js";
import { jsonOf, pathOf, shownPath } from "../data/copy.js";
import { counted, isContainer, lengthText, numberText, valueText } from "../data/labels.js";
import { ROOT } from "../data/nodes.js";
import type { Tree } from "../data/tree.js";
import { byId, COLORS, element, onKeys } from "./dom.js";

const SHOWN_BYTES = 4096;

type Fact = readonly [name: string, text: string];

export class SelectionPane {
  private tree!: Tree;
  private node = ROOT;
  private readonly status = byId("copied");

  constructor() {
    const copyPath = (): Promise<void> => this.copy("the path", pathOf);
    const copyJson = (): Promise<void> => this.copy("the JSON", jsonOf);
    byId("copy-path").addEventListener("click", copyPath);
    byId("copy-json").addEventListener("click", copyJson);
    for (const id of ["tree", "bytes"]) onKeys(byId(id), { p: copyPath, P: copyPath, c: copyJson, C: copyJson });
  }

  select(tree: Tree, node: number): void {
    this.tree = tree;
    this.node = node;
    this.say("", false);
    byId("path").textContent = shownPath(tree, node);
    const facts = tree.kind(node) === Kind.Invalid ? damageFacts(tree, node) : valueFacts(tree, node);
    byId("facts").replaceChildren(
      ...[...facts, ...placeFacts(tree, node)].map(([name, text]) =>
        element("div", "", element("dt", "", name), element("dd", "", text)),
      ),
    );
    byId("value").className = COLORS[tree.kind(node)];
    byId("value").textContent = valueText(tree, node, isContainer(tree, node) ? undefined : SHOWN_BYTES);
  }

  private async copy(what: string, textOf: (tree: Tree, node: number) => string): Promise<void> {
    try {
      await writeClipboard(textOf(this.tree, this.node));
      this.say(`Copied ${what}`, false);
    } catch (error) {
      this.say((error as Error).message, true);
    }
  }

  private say(message: string, isFailure: boolean): void {
    this.status.textContent = this.status.title = message;
    this.status.className = isFailure ? "damage" : "quiet";
  }
}

function valueFacts(tree: Tree, node: number): Fact[] {
  const start = tree.valueStart(node);
  const length = tree.kind(node) >= Kind.Str ? ` of ${lengthText(tree, node)}` : "";
  const before = start - tree.start(node);
  const extra = before > 0 ? ` (+${numberText(before)} for the ${tree.isEntry(node) ? "key" : "prefix"})` : "";
  return [
    ["Format", formatName(tree.lead(node)) + length],
    ["Size", counted(tree.end(node) - start, "byte") + extra],
  ];
}

/** For a value that is cut short, it gives the format and length that its head announces. */
function damageFacts(tree: Tree, node: number): Fact[] {
  const start = tree.valueStart(node);
  const left = tree.bytes.length - start;
  const unread: Fact = ["Unread", counted(left, "byte")];
  const lead = tree.bytes[start];
  const kind = kindOf(lead);
  const hasData = kind === Kind.Str || kind === Kind.Bin || kind === Kind.Ext;
  if (tree.framing || left < 1 || !hasData || left < headSize(lead)) return [unread];
  return [["Format", `${formatName(lead)} of ${counted(lengthAt(tree.view, start), "byte")}`], unread];
}

function placeFacts(tree: Tree, node: number): Fact[] {
  const offset: Fact = ["Offset", numberText(tree.valueStart(node))];
  const values = tree.childCount(ROOT);
  if (values === 1) return [offset];
  return [offset, ["Value", `${numberText(tree.valueNumber(node))} of ${numberText(values)}`]];
}

/** A page that is served over plain HTTP, or framed, has no clipboard API but may still use `execCommand`. */
async function writeClipboard(text: string): Promise<void> {
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    const fill = (event: ClipboardEvent): void => {
      event.clipboardData?.setData("text/plain", text);
      event.preventDefault();
    };
    document.addEventListener("copy", fill);
    const copied = document.execCommand("copy");
    document.removeEventListener("copy", fill);
    if (!copied) throw new Error("The browser does not let this page copy");
  }
}
