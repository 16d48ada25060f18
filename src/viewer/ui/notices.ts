// The errors and notes under the header.

import { escapeControls } from "../../format/quote.js";
import { button, byId, element } from "./dom.js";

export interface Action {
  readonly label: string;
  run(): void;
}

export function clearNotices(): void {
  byId("notices").replaceChildren();
}

export function notify(kind: "failure" | "failure refusal" | "note", message: string, action?: Action): void {
  const notice = element("div", `notice ${kind}`, element("span", "", escapeControls(message)));
  if (action) notice.append(button("", action.run, action.label));
  byId("notices").append(notice);
}

/** Says why an input was not opened. It replaces the last such notice, and leaves those about the open data. */
export function notifyRefusal(message: string): void {
  document.querySelector(".refusal")?.remove();
  notify("failure refusal", message);
}
