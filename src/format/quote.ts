// Quotes text and paths from the input for error messages. This may run with the stack nearly full, where compiling a
// regular expression aborts V8, so neither this file nor the synchronous codec uses one.

/** A property name or map key, or an array index. */
export type PathKey = string | number;

/** The most that a message shows. */
const enum Shown {
  Characters = 100,
  Keys = 16,
}

/** The text cut short, in quotes, and safe to show. */
export function quote(text: string): string {
  const short = `${text.slice(0, Shown.Characters)}${text.length > Shown.Characters ? "..." : ""}`;
  return escapeControls(JSON.stringify(short));
}

/** The control, line-breaking and direction characters, on which a terminal or a page would act. */
export function isControl(unit: number): boolean {
  if (unit < 0xa0) return unit < 0x20 || unit >= 0x7f;
  const isDirectionMark = unit === 0x61c || unit === 0x200e || unit === 0x200f;
  return isDirectionMark || (unit >= 0x2028 && unit <= 0x202e) || (unit >= 0x2066 && unit <= 0x2069);
}

export function escapeControls(text: string): string {
  let escaped = "";
  for (const character of text) {
    const unit = character.charCodeAt(0);
    escaped += isControl(unit) ? `\\u{${unit.toString(16)}}` : character;
  }
  return escaped;
}

/** Such as `$.users[0]["odd key"]`. */
export function formatPath(path: readonly PathKey[]): string {
  return `$${path.slice(0, Shown.Keys).map(formatStep).join("")}${path.length > Shown.Keys ? "..." : ""}`;
}

function formatStep(key: PathKey): string {
  if (typeof key === "number") return `[${key}]`;
  const quoted = quote(key);
  const startsWithNoDigit = key > ":";
  // The digits of base 36 are the ASCII digits and letters.
  const isWord = [...quoted.slice(1, -1)].every((each) => each === "_" || Number.parseInt(each, 36) >= 0);
  return startsWithNoDigit && isWord ? `.${key}` : `[${quoted}]`;
}
