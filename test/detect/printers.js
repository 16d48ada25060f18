// Bytes as tools print them, for the tests and the fuzzer. test/interop/pasted.test.js runs the tools themselves.

import { inspect } from "node:util";

const pairs = (data) => [...data].map((byte) => byte.toString(16).padStart(2, "0"));
const shown = (data) => String.fromCharCode(...data).replace(/[^ -~]/g, ".");
const whole = (value) => inspect(value, { maxArrayLength: null });

function dump(data, offsetWidth, line) {
  const lines = [];
  for (let i = 0; i < data.length; i += 16)
    lines.push(i.toString(16).padStart(offsetWidth, "0") + line(data.subarray(i, i + 16)));
  return lines.join("\n");
}

const words = (row, word) =>
  pairs(row)
    .join("")
    .replace(/(..)(..)?/g, word);
const escaped = (byte) =>
  byte < 32 || byte > 126 ? `\\x${pairs([byte])}` : String.fromCharCode(byte).replace(/['\\]/, "\\$&");

export const PRINTERS = {
  hex: (data) => pairs(data).join(" "),
  base64: (data) => Buffer.from(data).toString("base64"),
  xxd: (data) => dump(data, 8, (row) => `:${words(row, " $1$2").padEnd(42)}${shown(row)}`),
  "hexdump -C": (data) => dump(data, 8, (row) => `  ${pairs(row).join(" ").padEnd(49)}|${shown(row)}|`),
  hexdump: (data) =>
    `${dump(data, 7, (row) => words(row, (_, low, high = "00") => ` ${high}${low}`))}\n${data.length.toString(16).padStart(7, "0")}`,
  Wireshark: (data) => dump(data, 4, (row) => `   ${pairs(row).join(" ").padEnd(50)}${shown(row)}`),
  "Wireshark without text": (data) => dump(data, 4, (row) => `   ${pairs(row).join(" ")}`),
  Python: (data) => `b'${[...data].map(escaped).join("")}'`,
  "a Buffer": (data) => `<Buffer ${pairs(data).join(" ")}>`,
  "a Uint8Array": (data) => whole(Uint8Array.from(data)),
  "a Buffer in JSON": (data) => JSON.stringify(Buffer.from(data), null, 2),
};
