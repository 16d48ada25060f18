// Puts a checker's defaults into the value that is written. A random one would otherwise differ at each decoding.

import { tagOf } from "../../format/built-ins.js";
import { childrenOf, differenceOf, isPlain, ownValue } from "./difference.js";
import { type Attempt, isContainer, keysOf, MAX_TRIED_ALONE, rebuilt } from "./prune.js";

/** A key that only the output has may also be a transform's. So it is added only where the checker then keeps it. */
export function withDefaults(value: unknown, output: unknown, attempt: Attempt): unknown {
  const givesOutput = (candidate: unknown): boolean => {
    const result = attempt(candidate);
    return result !== undefined && !differenceOf(output, result.value, output);
  };
  const names = new Set<string>();
  // If any value will do under those keys, the checker reads none of them.
  const probe = withKeys(value, output, (key) => names.add(key) && Symbol());
  if (probe === value || givesOutput(probe)) return value;
  const full = withKeys(value, output, (_, child) => child);
  if (givesOutput(full)) return full;

  let best = value;
  for (const name of [...names].slice(0, MAX_TRIED_ALONE)) {
    const candidate = withKeys(best, output, (key, child) => (key === name ? child : undefined));
    const [first, second] = [attempt(candidate), attempt(candidate)];
    // Other defaults may still be random, which a second run shows.
    if (first && second && !differenceOf(first.value, output, second.value)) best = candidate;
  }
  return best;
}

/** `value` with the keys that only the output has at the same place, where `pick` gives a value. It shares the rest. */
function withKeys(root: unknown, outputRoot: unknown, pick: (key: string, child: unknown) => unknown): unknown {
  const open = new Set<unknown>();
  const visit = (value: unknown, output: unknown): unknown => {
    if (!isContainer(value) || !isContainer(output) || value === output || open.has(value)) return value;
    const isRecord = tagOf(value) === "Object";
    if (tagOf(value) !== tagOf(output) || (isRecord && !(isPlain(value) && isPlain(output)))) return value;
    const [children, kept] = [childrenOf(value), childrenOf(output)];
    open.add(value);
    const entries = keysOf(children).map((key) => [key, visit(children[key], ownValue(kept, key))] as const);
    open.delete(value);
    const added = (isRecord ? Object.keys(kept) : [])
      .filter((key) => ownValue(value, key) === undefined && kept[key] !== undefined)
      .map((key) => [key, pick(key, kept[key])] as const)
      .filter(([, child]) => child !== undefined);
    const isChanged = added.length > 0 || entries.some(([key, child]) => !Object.is(child, children[key]));
    return isChanged ? rebuilt(value, [...entries, ...added]) : value;
  };
  return visit(root, outputRoot);
}
