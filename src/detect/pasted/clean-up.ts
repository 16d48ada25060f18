// Removes what gets copied along with the bytes: colours, invisible characters, Markdown fences and prompts.

// biome-ignore lint/suspicious/noControlCharactersInRegex: a terminal's colours start with the escape character
const INVISIBLE = /\x1b\[[\d;]{0,32}m|[\ufeff\u200b\u200e\u200f\u2060]/g;
const PROMPT = /^(?:>>>|[$%>]|\(gdb\)|[\w.-]+:\d+(?:\[\d+\])?>|\w+@[\w.-]+:\S*[$#])(?: |$)/;

function isBlankOrFence(line: string): boolean {
  return /^(?:```\w*)?$/.test(line.trim());
}

function isBarePrompt(line: string): boolean {
  return PROMPT.test(line) && line.replace(PROMPT, "").trim() === "";
}

/** A prompt and a command. Hex after a ">" is quoted data instead. */
function isCommand(line: string): boolean {
  return PROMPT.test(line) && /[^\da-f\s]/i.test(line.replace(PROMPT, "").replace(/0x|[,:-]/g, ""));
}

/** The data alone, with "\n" between its lines. Spaces within a line stay, since columns count in a dump. */
export function cleanUp(text: string): string {
  const lines = text
    .replace(INVISIBLE, "")
    .replace(/\u00a0/g, " ")
    .split(/\r\n?|\n/);
  let start = 0;
  let end = lines.length;
  while (end > 0 && (isBlankOrFence(lines[end - 1]) || isBarePrompt(lines[end - 1]))) end--;
  while (start < end && isBlankOrFence(lines[start])) start++;
  // Only one command is dropped: further lines that start like it may be quoted data.
  if (end - start > 1 && isCommand(lines[start])) start++;
  return lines.slice(start, end).join("\n");
}
