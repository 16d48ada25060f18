// Decides whether the results of a release's tests are acceptable.

/** What is wrong with `results`, given the names of the tests that must fail because a wrong result was corrected. */
export function problemsIn(results, corrected) {
  if (results.length === 0) return ["No test ran."];
  const failed = results.filter(({ state }) => state === "failed");
  const unlisted = failed.filter(({ name }) => !corrected.includes(name));
  const stale = corrected.filter((listed) => !failed.some(({ name }) => name === listed));
  return [
    ...unlisted.map(({ name, message }) => `${name} fails:\n${message.trim().slice(0, 1000)}`),
    ...stale.map((name) => `${name} is listed as corrected, but does not fail.`),
  ];
}

/** Reads lines such as "value Raw: bytes" into the set of "value Raw" and "value Raw: bytes". */
function namesIn(list) {
  const names = new Set();
  for (const line of list.trim().split("\n")) {
    const [name] = line.split(":");
    names.add(name);
    for (const member of line.slice(name.length + 1).match(/\S+/g) ?? []) names.add(`${name}: ${member}`);
  }
  return names;
}

/** The exports, members and options in the list `before` that the list `after` lacks. */
export function lostExports(before, after) {
  const kept = namesIn(after);
  return [...namesIn(before)].filter((name) => !kept.has(name));
}
