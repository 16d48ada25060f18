// Small DOM helpers for the panes.

import { Kind } from "../../format/lead.js";

export function byId<Found extends HTMLElement = HTMLElement>(id: string): Found {
  return document.getElementById(id) as Found;
}

/** Strings among the children become text, never markup. */
export function element(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

export function button(className: string, action: () => void, ...children: (Node | string)[]): HTMLElement {
  const made = element("button", className, ...children);
  made.addEventListener("click", action);
  return made;
}

/** Runs the action for `event.key`, and leaves the browser's own shortcuts alone. */
export function onKeys(target: HTMLElement, actions: Record<string, (event: KeyboardEvent) => void>): void {
  target.addEventListener("keydown", (event) => {
    const isShortcut = (event.ctrlKey || event.metaKey || event.altKey) && event.key !== "Home" && event.key !== "End";
    if (isShortcut || !Object.hasOwn(actions, event.key)) return;
    event.preventDefault();
    actions[event.key](event);
  });
}

export function clamp(value: number, least: number, most: number): number {
  return Math.max(least, Math.min(value, most));
}

/** The class that colours each kind. */
export const COLORS: Record<Kind, string> = {
  [Kind.Nil]: "constant",
  [Kind.Boolean]: "constant",
  [Kind.Integer]: "number",
  [Kind.Float]: "number",
  [Kind.Str]: "string",
  [Kind.Bin]: "binary",
  [Kind.Array]: "container",
  [Kind.Map]: "container",
  [Kind.Ext]: "ext",
  [Kind.Invalid]: "damage",
};
