// Puts a checker's defaults into the value that is written. A random one would otherwise differ at each decoding.

import { tagOf } from "../../format/built-ins.js";
import { childrenOf, differenceOf, isPlain, ownValue } from "./difference.js";
import { type Attempt, instanceKeys, isContainer, keysOf, MAX_TRIED_ALONE, rebuilt } from "./prune.js";

/** A key that only the output has may also be a transform's. So it is added only where the checker then keeps it. */
export function withDefaults(value: unknown, output: unknown, attempt: Attempt): unknown {
  const differenceWith = (candidate: unknown): (string | number)[] | undefined => {
    const result = attempt(candidate);
    return result ? differenceOf(output, result.value, output) : [];
  };
  const only = (names: readonly string[]): unknown =>
    withKeys(value, output, (key, child) => (names.includes(key) ? child : undefined));
  const found = new Set<string>();
  // If any value will do under those keys, the checker reads none of them.
  const probe = withKeys(value, output, (key) => found.add(key) && Symbol());
  if (probe === value || !differenceWith(probe)) return value;
  const full = withKeys(value, output, (_, child) => child);
  if (!differenceWith(full)) return full;

  // Leave out the keys that the checker refuses, and then those that it changes.
  let names = [...found].slice(0, MAX_TRIED_ALONE).filter((name) => attempt(only([name])));
  for (;;) {
    const path = differenceWith(only(names));
    if (path?.length === 0) return value;
    const changed = path?.filter((key) => names.includes(key as string)).pop();
    if (changed === undefined) return only(names);
    names = names.filter((name) => name !== changed);
  }
}

/** `value` with the keys that only the output has at the same place, where `pick` gives a value. It shares the rest. */
function withKeys(root: unknown, outputRoot: unknown, pick: (key: string, child: unknown) => unknown): unknown {
  const open = new Set<unknown>();
  const visit = (value: unknown, output: unknown): unknown => {
    if (!isContainer(value) || !isContainer(output) || value === output || open.has(value)) return value;
    const isRecord = tagOf(value) === "Object";
    if (tagOf(value) !== tagOf(output) || (isRecord && !isPlain(output))) return value;
    const [children, kept] = [childrenOf(value), childrenOf(output)];
    open.add(value);
    const inherited = instanceKeys(value, kept);
    const entries = [...new Set([...keysOf(children), ...inherited])].map(
      (key) => [key, visit(children[key], ownValue(kept, key))] as const,
    );
    open.delete(value);
    const added = (isRecord ? Object.keys(kept) : [])
      .filter(
        (key) => (inherited.includes(key) ? value[key] : ownValue(value, key)) === undefined && kept[key] !== undefined,
      )
      .map((key) => [key, pick(key, kept[key])] as const)
      .filter(([, child]) => child !== undefined);
    const isChanged = added.length > 0 || entries.some(([key, child]) => !Object.is(child, children[key]));
    return isChanged ? rebuilt(value, [...entries, ...added]) : value;
  };
  return visit(root, outputRoot);
}
