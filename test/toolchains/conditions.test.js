// The `exports` of package.json, as a bundler resolves them.

import { basename } from "node:path";
import resolver from "enhanced-resolve";
import { expect, test } from "vitest";
import { ENTRIES } from "../support/entries.js";
import { specifierOf } from "../support/install.js";
import { useProject } from "./support/project.js";

const project = useProject();

const ESM_CONDITIONS = ["import", "module", "module-sync"];
const CONDITIONS = [...ESM_CONDITIONS, "require", "node", "browser", "worker", "react-native"];
const MIXES = CONDITIONS.reduce((mixes, name) => mixes.flatMap((mix) => [mix, [...mix, name]]), [[]]);

test("under every mix of conditions each entry resolves, and to ESM only for a host that asks for it", () => {
  for (const conditionNames of MIXES) {
    const resolve = resolver.create.sync({ conditionNames, aliasFields: ["browser", "react-native"] });
    const extension = conditionNames.some((name) => ESM_CONDITIONS.includes(name)) ? "js" : "cjs";
    const files = ENTRIES.map((name) => basename(resolve(project.cwd, specifierOf(name))));
    expect(files, conditionNames.join()).toEqual(ENTRIES.map((name) => `${name}.${extension}`));
  }
});
