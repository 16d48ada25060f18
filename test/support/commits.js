/** Words of 7 or 40 hex digits, with both a letter and a digit. Bytes in hex have an even length, and are rarely 20. */
export const commitHashesIn = (text) => text.match(/\b(?=\d*[a-f])(?=[a-f]*\d)(?:[\da-f]{7}|[\da-f]{40})\b/g) ?? [];
