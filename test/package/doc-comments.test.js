// What an editor shows for each export comes from the built declarations.

import { readdirSync, readFileSync } from "node:fs";
import ts from "typescript";
import { expect, test } from "vitest";
import { commitHashesIn } from "../support/commits.js";
import { ENTRIES } from "../support/entries.js";

const program = ts.createProgram(
  ENTRIES.map((name) => `dist/${name}.d.ts`),
  { module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2022, strict: true },
);
const checker = program.getTypeChecker();

function exportsOf(entry) {
  const aliases = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(`dist/${entry}.d.ts`)));
  return aliases.map((alias) => ({
    name: alias.name,
    symbol: alias.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias,
  }));
}

const hasComment = (symbol) => ts.displayPartsToString(symbol.getDocumentationComment(checker)).trim() !== "";
const isOurs = ({ declarations: [first] = [] }) => first && !first.getSourceFile().fileName.includes("node_modules");

test.each(ENTRIES)("every export of %s has a doc comment", (entry) => {
  const all = exportsOf(entry);
  expect(all.length).toBeGreaterThan(0);
  expect(all.filter(({ symbol }) => !hasComment(symbol)).map(({ name }) => name)).toEqual([]);
});

test.each(ENTRIES)("every option of %s has a doc comment", (entry) => {
  const options = exportsOf(entry)
    .filter(({ name }) => name.endsWith("Options"))
    .flatMap(({ symbol }) => checker.getApparentType(checker.getDeclaredTypeOfSymbol(symbol)).getProperties());
  expect(options.filter((option) => isOurs(option) && !hasComment(option)).map(({ name }) => name)).toEqual([]);
});

test("no comment in the source names a commit", () => {
  const files = readdirSync("src", { recursive: true }).filter((name) => name.endsWith(".ts"));
  const hashes = files.flatMap((name) => {
    const comments = readFileSync(`src/${name}`, "utf8").match(/\/\*.*?\*\/|\/\/[^\n]*/gs) ?? [];
    return comments.flatMap(commitHashesIn).map((hash) => `${name}: ${hash}`);
  });
  expect(hashes).toEqual([]);
});
