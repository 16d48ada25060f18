// The page as a whole: takes an input, reads it as the controls say, and hands the tree to the panes.

import { attempt, type TextEncoding } from "../../detect/pasted/common.js";
import { readPasted } from "../../detect/pasted/read-pasted.js";
import { textOf } from "../../detect/text.js";
import { isOneValue } from "../../detect/values.js";
import type { Framing } from "../../format/framing.js";
import { Kind } from "../../format/lead.js";
import { escapeControls } from "../../format/quote.js";
import { kindOf } from "../../format/read/head.js";
import { damageText } from "../data/copy.js";
import { readTree } from "../data/frames.js";
import { gunzip, startsGzip } from "../data/gunzip.js";
import { type Hint, hintFor } from "../data/hints.js";
import { counted, sizeText } from "../data/labels.js";
import { ROOT } from "../data/nodes.js";
import type { Tree } from "../data/tree.js";
import { hasLz4, unpackLz4 } from "../data/unpack.js";
import { MAX_VIEW_SIZE, mebibytes } from "../limits.js";
import { byId } from "./dom.js";
import { listenForInput, takeEmbedded } from "./inputs.js";
import { type Action, clearNotices, notify, notifyRefusal } from "./notices.js";
import { Panes } from "./panes.js";
import { Runner } from "./runner.js";

/** An input after gzip is unpacked. */
interface Source {
  readonly name: string;
  readonly bytes: Uint8Array;
  /** How pasted text was read. */
  readonly form?: string;
  readonly isGzip?: boolean;
  /** What is wrong with the gzip data. */
  readonly problem?: string;
}

type Loaded = Pick<Source, "bytes" | "form">;

/** A text box takes seconds to lay out megabytes. */
const MAX_EDITABLE_TEXT = 1 << 18;

export class Page {
  private source: Source | undefined;
  /** The source that a paste has replaced, to go back to. */
  private replaced: Source | undefined;
  /** Counts the inputs, so that a slow one does not replace a later one. */
  private latest = 0;
  private readonly panes = new Panes();
  private readonly runner = new Runner();
  private readonly framing = byId<HTMLSelectElement>("framing");
  private readonly lz4 = byId<HTMLInputElement>("lz4");

  start(): void {
    listenForInput({ file: (file) => this.openFile(file), text: (text) => this.takeText(text) });
    for (const control of [this.framing, this.lz4]) control.addEventListener("change", () => this.read());
    byId("new").addEventListener("click", () => this.welcome());
    byId("back").addEventListener("click", () => this.read(true));
    const embedded = takeEmbedded();
    this.framing.value = embedded?.framing ?? "";
    // The command unpacks sound gzip, and leaves the rest to the page, which can show what there is.
    if (embedded && (embedded.isPlain || !startsGzip(embedded.bytes))) {
      this.setSource(embedded, !embedded.isPlain);
    } else {
      this.welcome();
      if (embedded) this.open(embedded.name, () => embedded);
    }
  }

  private welcome(): void {
    this.runner.stop();
    clearNotices();
    setHeading("snugpack viewer", "");
    byId("panes").hidden = byId("lz4-option").hidden = true;
    byId("welcome").hidden = false;
    byId("back").hidden = !this.source;
    byId("text").focus();
  }

  private openFile(file: File): void {
    this.open(file.name, async () => {
      checkSize(file.size);
      return { bytes: new Uint8Array(await file.arrayBuffer()) };
    });
  }

  /** While data is shown, a line of text is something to search for, unless it is plainly MessagePack. */
  private takeText(text: string): void {
    const { searchBox } = this.panes;
    const line = text.trim();
    if (isShowingData() && searchBox.fits(line) && !spellsContainer(line)) searchBox.find(line);
    else this.openText("Pasted text", text);
  }

  private openText(name: string, text: string): void {
    const choice = isShowingData() ? "" : byId<HTMLSelectElement>("encoding").value;
    this.open(name, () => readPasted(text, (choice || undefined) as TextEncoding | undefined), text);
  }

  /** If the input is refused, the page stays as it is, and `text` is left in the box to be corrected. */
  private async open(name: string, load: () => Loaded | Promise<Loaded>, text = ""): Promise<void> {
    const ticket = ++this.latest;
    try {
      const loaded = await load();
      checkSize(loaded.bytes.length);
      const isGzip = startsGzip(loaded.bytes);
      const source: Source = { name, isGzip, ...loaded, ...(isGzip && (await gunzip(loaded.bytes))) };
      if (ticket !== this.latest) return;
      if (source.bytes.length === 0) throw new Error(source.problem ?? "It is empty");
      this.replaced = source.form && isShowingData() ? this.source : undefined;
      this.setSource(source, true);
    } catch (error) {
      if (ticket !== this.latest) return;
      if (text.length <= MAX_EDITABLE_TEXT) byId<HTMLTextAreaElement>("text").value = text;
      notifyRefusal(`${name}: ${(error as Error).message}`);
    }
  }

  private setSource(source: Source, unpacksLz4: boolean): void {
    this.source = source;
    this.lz4.checked = unpacksLz4;
    byId<HTMLTextAreaElement>("text").value = "";
    this.read(true);
  }

  private read(takesFocus = false): void {
    const { source } = this;
    if (!source || (!takesFocus && !isShowingData())) return;
    this.runner.stop();
    const tree = readTree(source.bytes, (this.framing.value || undefined) as Framing | undefined);
    const isPacked = hasLz4(tree);
    byId("lz4-option").hidden = !isPacked;
    if (!isPacked || !this.lz4.checked) {
      this.show(source, tree, takesFocus);
      return;
    }
    this.runner.start(
      unpackLz4(tree),
      (percent) => setHeading(source.name, `unpacking… ${percent}%`),
      (unpacked) => this.show(source, unpacked, takesFocus),
    );
  }

  private show(source: Source, tree: Tree, takesFocus: boolean): void {
    const packings = [source.isGzip && "gzip", tree.bytes !== source.bytes && "LZ4"].filter(Boolean).join(" and ");
    const size = sizeText(tree.bytes.length) + (packings && ` out of ${packings}`);
    const values = tree.childCount(ROOT);
    setHeading(source.name, values > 1 ? `${size} · ${counted(values, "value")} in a row` : size);

    clearNotices();
    if (source.form) notify("note", `The text was read as ${source.form}`, this.undoAction());
    if (source.problem) notify("note", source.problem);
    const { damage } = tree;
    if (damage)
      notify("failure", damageText(tree, damage), {
        label: "Show the fault",
        run: () => this.panes.select(damage.node),
      });
    const hint = tree.bytes === source.bytes ? hintFor(tree) : undefined;
    if (hint) notify("note", hint.message, this.actionFor(hint, source));

    byId("welcome").hidden = true;
    byId("panes").hidden = false;
    this.panes.show(tree);
    if (takesFocus) byId("tree").focus({ preventScroll: true });
  }

  private undoAction(): Action | undefined {
    const { replaced } = this;
    if (!replaced) return undefined;
    const run = (): void => {
      this.replaced = undefined;
      this.setSource(replaced, true);
    };
    return { label: "Undo", run };
  }

  private actionFor({ remedy }: Hint, { name, bytes }: Source): Action | undefined {
    if (remedy === undefined) return undefined;
    if (remedy === "text")
      return { label: "Read as hex or base64", run: () => this.openText(name, textOf(bytes, Infinity)) };
    const run = (): void => {
      this.framing.value = remedy === "unframed" ? "" : remedy;
      this.read(true);
    };
    return { label: remedy === "unframed" ? "Read without framing" : `Read as ${remedy} frames`, run };
  }
}

function isShowingData(): boolean {
  return !byId("panes").hidden;
}

/** Whether a text stands for one whole map or array. A word or a number may by chance, as "kids" and "9142" do. */
function spellsContainer(text: string): boolean {
  const bytes = /^(?:[a-z]+|\d+)$/i.test(text) ? undefined : attempt(() => readPasted(text).bytes);
  return bytes !== undefined && isOneValue(bytes) && [Kind.Map, Kind.Array].includes(kindOf(bytes[0]));
}

function checkSize(size: number): void {
  if (size <= MAX_VIEW_SIZE) return;
  throw new Error(`${sizeText(size)} is more than the ${mebibytes(MAX_VIEW_SIZE)} that the viewer shows`);
}

function setHeading(name: string, summary: string): void {
  document.title = byId("name").title = byId("name").textContent = escapeControls(name);
  byId("summary").textContent = summary;
}
