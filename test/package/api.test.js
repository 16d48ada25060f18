// The public surface, pinned. A name that is removed from it belongs in CHANGELOG.md.

import ts from "typescript";
import { expect, test } from "vitest";
import { ENTRIES } from "../support/entries.js";

const program = ts.createProgram(
  ENTRIES.map((name) => `dist/${name}.d.ts`),
  { module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2022, strict: true },
);

test.each(ENTRIES)("the exports of %s, with their members and options", async (entry) => {
  const checker = program.getTypeChecker();
  const isOurs = ({ declarations: [first] = [] }) =>
    first &&
    !first.getSourceFile().fileName.includes("node_modules") &&
    !(ts.getCombinedModifierFlags(first) & ts.ModifierFlags.Private);
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(`dist/${entry}.d.ts`)));
  const lines = exported.map((alias) => {
    const symbol = alias.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias;
    const type = checker.getDeclaredTypeOfSymbol(symbol);
    const statics = symbol.flags & ts.SymbolFlags.Class ? checker.getTypeOfSymbol(symbol).getProperties() : [];
    const members = [...statics, ...checker.getApparentType(type).getProperties()]
      .filter(isOurs)
      .map(({ name }) => name.replace(/@\d+$/, ""));
    const literals = type.isUnion()
      ? type.types.filter((each) => each.isStringLiteral()).map(({ value }) => value)
      : [];
    return [
      symbol.flags & ts.SymbolFlags.Value ? "value" : "type",
      `${alias.name}:`,
      ...[...members, ...literals].sort(),
    ].join(" ");
  });
  await expect(`${lines.sort().join("\n")}\n`).toMatchFileSnapshot(`api/${entry}.txt`);
});
