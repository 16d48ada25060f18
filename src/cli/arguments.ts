import { parseArgs } from "node:util";
import { UsageError } from "./failures.js";

const OPTIONS = {
  output: { type: "string", short: "o" },
  hex: { type: "boolean" },
  base64: { type: "boolean" },
  exact: { type: "boolean" },
  indent: { type: "string" },
  canonical: { type: "boolean" },
  lz4: { type: "boolean" },
  strict: { type: "boolean" },
  "max-size": { type: "string" },
  listen: { type: "string" },
  help: { type: "boolean", short: "h" },
  version: { type: "boolean", short: "V" },
} as const;

const FILTER = ["output", "hex", "base64", "max-size"];

/** The options that each command takes. */
const COMMANDS = {
  decode: [...FILTER, "exact", "indent"],
  encode: ["output", "hex", "base64", "canonical", "lz4"],
  convert: FILTER,
  inspect: FILTER,
  validate: [...FILTER, "strict"],
  get: [...FILTER, "exact", "indent"],
  router: ["listen"],
};

export type CommandName = keyof typeof COMMANDS;

export interface Invocation {
  readonly command: CommandName;
  /** Undefined for standard input. */
  readonly file: string | undefined;
  /** The PATH of `get`, or the ADDRESS of `router`. */
  readonly target: string;
  readonly output: string | undefined;
  readonly armor: "hex" | "base64" | undefined;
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
  const stray = Object.keys(values).find((option) => !COMMANDS[command].includes(option));
  if (stray) throw new UsageError(`${command} does not take --${stray}`);
  if (values.hex && values.base64) throw new UsageError("--hex and --base64 exclude each other");

  const target = command === "get" ? operands.shift() : command === "router" ? values.listen : "";
  if (target === undefined)
    throw new UsageError(command === "get" ? "get needs a PATH" : "router needs --listen ADDRESS");
  if (operands.length > (command === "router" ? 0 : 1))
    throw new UsageError(`unexpected argument "${operands.at(-1)}"`);
  return {
    command,
    file: operands[0] === "-" ? undefined : operands[0],
    target,
    output: values.output === "-" ? undefined : values.output,
    armor: values.hex ? "hex" : values.base64 ? "base64" : undefined,
    exact: values.exact === true,
    indent: integer("indent", values.indent, 10),
    canonical: values.canonical === true,
    lz4: values.lz4 === true,
    strict: values.strict === true,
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
