// Text from the input reaches messages only through these functions. They may run with the stack nearly full,
// where compiling a regular expression aborts V8, so neither they nor the codec use one.

/** A property name or map key, or an array index. */
export type PathKey = string | number;

const enum Shown {
  Characters = 100,
  Keys = 16,
}

/** Cuts the text short, and escapes the control and direction characters that a terminal would act on. */
export function quote(text: string): string {
  const json = JSON.stringify(text.length > Shown.Characters ? `${text.slice(0, Shown.Characters)}...` : text);
  return [...json]
    .map((c) =>
      (c > "~" && c < "\xa0") || (c > "\u200a" && c < "\u2070") ? `\\u{${c.charCodeAt(0).toString(16)}}` : c,
    )
    .join("");
}

export function formatPath(path: readonly PathKey[]): string {
  const steps = path.slice(0, Shown.Keys).map((key) => {
    if (typeof key === "number") return `[${key}]`;
    const quoted = quote(key);
    const isWord = key > ":" && [...quoted.slice(1, -1)].every((c) => c === "_" || Number.parseInt(c, 36) >= 0);
    return isWord ? `.${key}` : `[${quoted}]`;
  });
  return `$${steps.join("")}${path.length > Shown.Keys ? "..." : ""}`;
}

/** The built-in type of a value from any realm: "Date", "Map", "String" and so on. */
export function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}
