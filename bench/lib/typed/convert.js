// Avro and Protocol Buffers have their own forms for missing fields, enums and unions. Each is timed on its own form,
// and the conversion is not timed.

export const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));

/**
 * Copies a `value` of `type`. `rules` has a function for each kind of type whose form changes, and `missing` for an
 * optional or nullable field without a value. By default the first is left out and the second is null.
 */
export function convert(type, value, rules) {
  const { kind, item, fields } = type;
  if (rules[kind]) return rules[kind](type, value);
  if (kind === "list") return value.map((each) => convert(item, each, rules));
  if (kind === "struct") {
    const entries = Object.entries(fields).map(([key, field]) => [key, convert(field, value[key], rules)]);
    return Object.fromEntries(entries.filter(([, each]) => each !== undefined));
  }
  if (kind !== "optional" && kind !== "nullable") return value;
  if (value !== undefined && value !== null) return convert(item, value, rules);
  if (rules.missing) return rules.missing();
  return kind === "nullable" ? null : undefined;
}
