// The ways in which data reaches the page: embedded by the command, chosen, dropped, pasted or typed.

import { bytesOfLatin1 } from "../../detect/pasted/common.js";
import type { Framing } from "../../format/framing.js";
import { byId } from "./dom.js";

export interface Embedded {
  readonly name: string;
  readonly bytes: Uint8Array;
  readonly framing: Framing | undefined;
  readonly isPlain: boolean;
}

/** What `snugpack view` put into the page. */
export function takeEmbedded(): Embedded | undefined {
  const block = document.getElementById("input");
  if (!block) return undefined;
  block.remove();
  return {
    name: new TextDecoder().decode(fromBase64(block.dataset.name ?? "")),
    bytes: fromBase64(block.textContent ?? ""),
    framing: (block.dataset.framing || undefined) as Framing | undefined,
    isPlain: block.hasAttribute("data-plain"),
  };
}

function fromBase64(text: string): Uint8Array {
  const native = (Uint8Array as { fromBase64?(text: string): Uint8Array }).fromBase64?.(text);
  return native ?? bytesOfLatin1(atob(text));
}

export interface InputListener {
  file(file: File): void;
  text(text: string): void;
}

/** Takes files and text that are chosen, typed, dropped or pasted anywhere but into the search box. */
export function listenForInput(listener: InputListener): void {
  const chooser = byId<HTMLInputElement>("file");
  const area = byId<HTMLTextAreaElement>("text");
  byId("choose").addEventListener("click", () => chooser.click());
  chooser.addEventListener("change", () => {
    if (chooser.files?.[0]) listener.file(chooser.files[0]);
    // Otherwise choosing the same file again is no change.
    chooser.value = "";
  });
  byId("show").addEventListener("click", () => listener.text(area.value));
  area.addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
    if (key === "Enter" && (ctrlKey || metaKey)) listener.text(area.value);
  });

  const take = (event: Event, transfer: DataTransfer | null): void => {
    const file = transfer?.files[0];
    const text = file ? "" : (transfer?.getData("text/plain") ?? "");
    const isEditing = event.target === byId("search") || (event.target === area && area.value !== "");
    if (!file && (isEditing || text === "")) return;
    event.preventDefault();
    if (file) listener.file(file);
    else listener.text(text);
  };
  document.addEventListener("paste", (event) => take(event, event.clipboardData));
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    document.body.classList.add("dragging");
  });
  document.addEventListener("dragleave", () => document.body.classList.remove("dragging"));
  document.addEventListener("drop", (event) => {
    document.body.classList.remove("dragging");
    take(event, event.dataTransfer);
  });
}
