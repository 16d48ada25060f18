// Parses and checks the command line.

import { parseArgs } from "node:util";
import type { Step } from "../../codec/internal.js";
import type { TextEncoding } from "../../detect/pasted/common.js";
import { FRAMINGS, type Framing } from "../../format/framing.js";
import { UsageError } from "../messages.js";
import { parsePath } from "./path.js";

export const DEFAULT_MAX_SIZE = 1 << 30;

const OPTIONS = {
  output: { type: "string", short: "o" },
  hex: { type: "boolean" },
  base64: { type: "boolean" },
  framing: { type: "string" },
  plain: { type: "boolean" },
  msgpackr: { type: "boolean" },
  exact: { type: "boolean" },
  indent: { type: "string" },
  canonical: { type: "boolean" },
  lz4: { type: "boolean" },
  strict: { type: "boolean" },
  "no-strict": { type: "boolean" },
  "max-size": { type: "string" },
  listen: { type: "string" },
  help: { type: "boolean", short: "h" },
  version: { type: "boolean", short: "V" },
} as const;

const WRITES = ["output", "hex", "base64", "framing"];
const READS = [...WRITES, "plain", "max-size"];

/** Pairs of options that cannot be given together. */
const EXCLUSIVE = [
  ["hex", "base64"],
  ["plain", "msgpackr"],
  ["strict", "no-strict"],
] as const;

/** The options that each command takes. */
const COMMANDS = {
  decode: [...READS, "msgpackr", "exact", "indent"],
  encode: [...WRITES, "canonical", "lz4"],
  convert: READS,
  inspect: READS,
  validate: [...READS, "msgpackr", "strict", "no-strict"],
  get: [...READS, "msgpackr", "exact", "indent"],
  view: [...WRITES, "plain"],
  router: ["listen"],
};

export type CommandName = keyof typeof COMMANDS;

/** A parsed command line. */
export interface Invocation {
  readonly command: CommandName;
  /** Undefined for standard input. */
  readonly file: string | undefined;
  /** False for `view`, unless a FILE or an option implies an input. */
  readonly needsInput: boolean;
  /** The PATH of `get`, or the ADDRESS of `router`. */
  readonly target: string;
  /** The steps of that PATH. */
  readonly path: readonly Step[];
  readonly output: string | undefined;
  /** The output will replace the input file. */
  readonly inPlace?: boolean;
  /** The output will replace a file, from which standard input may come. */
  readonly mayBeInPlace?: boolean;
  readonly encoding: TextEncoding | undefined;
  readonly framing: Framing | undefined;
  /** Undefined to detect it. */
  readonly dialect: "plain" | "msgpackr" | undefined;
  readonly exact: boolean;
  readonly indent: number | undefined;
  readonly canonical: boolean;
  readonly lz4: boolean;
  readonly strict: boolean;
  readonly maxSize: number | undefined;
}

function integer(name: string, text: string | undefined, most: number): number | undefined {
  if (text === undefined) return undefined;
  if (!/^\d+$/.test(text) || Number(text) > most)
    throw new UsageError(`--${name} takes a whole number from 0 to ${most}`);
  return Number(text);
}

export function parseArguments(args: string[]): Invocation | "help" | "version" {
  const { values, positionals } = parseKnown(args);
  const [name, ...operands] = positionals;
  if (values.help || name === "help") return "help";
  if (values.version) return "version";
  if (name === undefined) throw new UsageError("no command given");
  if (!Object.hasOwn(COMMANDS, name)) throw new UsageError(`unknown command "${name}"`);
  const command = name as CommandName;
  const unknown = Object.keys(values).find((option) => !COMMANDS[command].includes(option));
  if (unknown) throw new UsageError(`${command} does not take --${unknown}`);
  const conflict = EXCLUSIVE.find((pair) => pair.every((option) => values[option]));
  if (conflict) throw new UsageError(`--${conflict.join(" and --")} exclude each other`);
  const framing = FRAMINGS.find((each) => each === values.framing);
  if (framing !== values.framing) throw new UsageError(`--framing takes one of ${FRAMINGS.join(", ")}`);

  const target = command === "get" ? operands.shift() : command === "router" ? values.listen : "";
  if (target === undefined)
    throw new UsageError(command === "get" ? "get needs a PATH" : "router needs --listen ADDRESS");
  if (operands.length > (command === "router" ? 0 : 1))
    throw new UsageError(`unexpected argument "${operands.at(-1)}"`);
  if (command === "view" && values.output === undefined) throw new UsageError("view needs -o PAGE.html");
  return {
    command,
    needsInput: command !== "view" || operands.length > 0 || Object.keys(values).some((option) => option !== "output"),
    file: operands[0] === "-" ? undefined : operands[0],
    target,
    path: command === "get" ? parsePath(target) : [],
    output: values.output === "-" ? undefined : values.output,
    encoding: values.hex ? "hex" : values.base64 ? "base64" : undefined,
    framing,
    dialect: values.plain ? "plain" : values.msgpackr ? "msgpackr" : undefined,
    exact: values.exact === true,
    indent: integer("indent", values.indent, 10),
    canonical: values.canonical === true,
    lz4: values.lz4 === true,
    strict: command === "validate" && !values["no-strict"],
    maxSize: integer("max-size", values["max-size"], 2 ** 31 - 1),
  };
}

function parseKnown(args: string[]): ReturnType<typeof parseArgs<{ options: typeof OPTIONS; allowPositionals: true }>> {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true });
  } catch (error) {
    // The first sentence says what is wrong; the rest is advice for other programs.
    throw new UsageError((error as Error).message.split(/\.\s/)[0]);
  }
}
