// Assembles the viewer as one HTML file: markup, styles, script and, if given, the input.

import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import type { Framing } from "../../format/framing.js";
import { MARKUP } from "../../viewer/markup.js";

export interface PageInput {
  readonly name: string;
  readonly bytes: Uint8Array;
  readonly framing: Framing | undefined;
  /** LZ4 payloads are shown as they are. */
  readonly isPlain: boolean;
}

export function pageOf(input?: PageInput): string {
  const script = readBuilt("page.global.js");
  const styles = readBuilt("page.css");
  const policy = [
    "default-src 'none'",
    `script-src ${hashOf(script)}`,
    `style-src ${hashOf(styles)}`,
    "base-uri 'none'",
    "form-action 'none'",
    "require-trusted-types-for 'script'",
  ];
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy.join("; ")}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>snugpack viewer</title>
<style>${styles}</style>
</head>
<body>
${MARKUP}
${input ? dataBlock(input) : ""}
<script>${script}</script>
</body>
</html>
`;
}

function readBuilt(name: string): string {
  return readFileSync(new URL(`viewer/${name}`, import.meta.url), "utf8").trim();
}

function hashOf(text: string): string {
  return `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
}

/** The name is base64 like the bytes, so nothing of the user's can be taken for markup. */
function dataBlock({ name, bytes, framing, isPlain }: PageInput): string {
  const attributes = `data-name="${Buffer.from(name).toString("base64")}" data-framing="${framing ?? ""}"`;
  const base64 = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("base64");
  return `<script type="application/octet-stream" id="input" ${attributes}${isPlain ? " data-plain" : ""}>${base64}</script>`;
}
