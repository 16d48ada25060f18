// UTF-8 in plain JavaScript, so that mini needs nothing from the host.

/** Writes `text` at `start`, where there is room for three bytes a unit, and returns the position after it. */
export function writeUtf8(bytes: Uint8Array, start: number, text: string): number {
  // V8 looks up `text.codePointAt` on every call once it has seen over four string representations.
  const { codePointAt } = String.prototype;
  let pos = start;
  const { length } = text;
  for (let i = 0; i < length; i++) {
    let point = codePointAt.call(text, i) as number;
    if (point < 0x80) {
      bytes[pos++] = point;
      continue;
    }
    if (point > 0xffff) i++;
    else if (isSurrogate(point)) point = 0xfffd;
    // The first byte starts with a 1 for each byte of the character. The others carry six bits each.
    let more = continuationsOf(point);
    bytes[pos++] = (0xff80 >> more) | (point >> (6 * more));
    while (more--) bytes[pos++] = 0x80 | ((point >> (6 * more)) & 0x3f);
  }
  return pos;
}

/** A list of UTF-16 units for each size of string. Making a list, or changing its length, is slow on Bun. */
const unitLists: number[][] = [];

/** The text of bytes `start` to `end`, or undefined if they are not UTF-8. */
export function readUtf8(bytes: Uint8Array, start: number, end: number): string | undefined {
  unitLists[Math.min(end - start, 64)] ??= [];
  const units = unitLists[Math.min(end - start, 64)];
  let text = "";
  let count = 0;
  for (let pos = start; pos < end; ) {
    let point = bytes[pos++];
    if (point >= 0x80) {
      const more = Math.clz32(~point << 24) - 1;
      point &= 0x3f >> more;
      for (let i = 0; i < more; i++) {
        if (pos >= end || bytes[pos] >> 6 !== 2) return undefined;
        point = (point << 6) | (bytes[pos++] & 0x3f);
      }
      // Only the shortest form of a character is legal.
      if (point < 0x80 || point > 0x10ffff || more !== continuationsOf(point) || isSurrogate(point)) return undefined;
      if (point > 0xffff) {
        units[count++] = 0xd7c0 + (point >> 10);
        point = 0xdc00 | (point & 0x3ff);
      }
    }
    units[count++] = point;
    // A call takes only so many arguments. Firefox is much slower with a spread than with `apply`.
    if (count >= 4096 || pos >= end) {
      if (count < units.length) units.length = count;
      text += String.fromCharCode.apply(null, units);
      count = 0;
    }
  }
  return text;
}

function continuationsOf(point: number): number {
  return point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
}

function isSurrogate(point: number): boolean {
  return (point & ~0x7ff) === 0xd800;
}
