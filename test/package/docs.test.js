import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join, resolve } from "node:path";
import { transformSync } from "esbuild";
import { afterAll, beforeAll, expect, test } from "vitest";
import { commitHashesIn } from "../support/commits.js";
import { installPacked, run } from "../support/install.js";

const pages = [
  "README.md",
  ...readdirSync("docs")
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const blocks = [...pages, "CHANGELOG.md"].flatMap((page) =>
  [...readFileSync(page, "utf8").matchAll(/^```(js|ts|console)\n(.*?)^```/gms)].map(([, language, code], i) => ({
    name: `${page} ${i + 1}`,
    language,
    code,
  })),
);
const squeeze = (text) => text.replace(/\s+/g, " ").trim();

let cwd;
beforeAll(() => {
  cwd = installPacked().folder;
  for (const name of ["zod", "@types"]) symlinkSync(resolve("node_modules", name), join(cwd, "node_modules", name));
});
afterAll(() => rmSync(cwd, { recursive: true }));

test.each(blocks.filter(({ language }) => language !== "console"))(
  "$name prints what it says",
  ({ language, code }) => {
    const expected = [...code.matchAll(/console\.log.*; \/\/ (.*)/g)].map(([, output]) => output).join("\n");
    writeFileSync(join(cwd, "example.js"), transformSync(code, { loader: language }).code);
    expect(expected).not.toBe("");
    expect(squeeze(run(process.execPath, ["example.js"], { cwd }))).toBe(squeeze(expected));
  },
);

test.each(blocks.filter(({ language }) => language === "console"))("$name runs as shown", ({ code }) => {
  const env = { ...process.env, PATH: `${join(cwd, "node_modules/.bin")}${delimiter}${process.env.PATH}` };
  for (const step of code.split(/^\$ /m).slice(1)) {
    const [command, ...output] = step.split("\n");
    expect(execFileSync("sh", ["-c", `(${command}) 2>&1; true`], { cwd, env, encoding: "utf8" })).toBe(
      output.join("\n"),
    );
  }
});

test("the TypeScript examples compile", () => {
  const files = blocks
    .filter(({ language }) => language === "ts")
    .map(({ code }, i) => {
      writeFileSync(join(cwd, `example${i}.ts`), code);
      return `example${i}.ts`;
    });
  const flags = "--noEmit --strict --skipLibCheck --target es2022 --module nodenext --types node".split(" ");
  expect(run(resolve("node_modules/.bin/tsc"), [...flags, ...files], { cwd })).toBe("");
});

test.each([...pages, "CHANGELOG.md"])("the links of %s lead somewhere", (page) => {
  const slug = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-");
  const broken = [...readFileSync(page, "utf8").matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g)].filter(
    ([, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page;
      if (!existsSync(target)) return true;
      return (
        anchor &&
        ![...readFileSync(target, "utf8").matchAll(/^#+ (.*)/gm)].some(([, heading]) => slug(heading) === anchor)
      );
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});

test.each(pages)("%s names no commit", (page) => {
  expect(commitHashesIn(readFileSync(page, "utf8"))).toEqual([]);
});

test("the manual has under 20,000 words", () => {
  const words = pages.flatMap((page) => readFileSync(page, "utf8").match(/\S+/g));
  expect(words.length).toBeLessThan(20_000);
});

test("the package ships a changelog that starts with its version", () => {
  const shipped = (name) => readFileSync(join(cwd, "node_modules/snugpack", name), "utf8");
  expect(shipped("CHANGELOG.md").match(/^## (\S+)/m)[1]).toBe(JSON.parse(shipped("package.json")).version);
});

test("the examples run", async () => {
  expect(run(process.execPath, ["examples/quick-start.js"])).toContain("Money { cents: 1999, currency: 'EUR' }");
  const server = spawn(process.execPath, ["examples/rpc-server.js", "0"]);
  try {
    const address = `${await once(server.stdout, "data")}`.trim().split(" ").at(-1);
    expect(squeeze(run(process.execPath, ["examples/rpc-client.js", address]))).toBe("1 + 2 = 3 3 2 1 lift-off");
  } finally {
    server.kill();
  }
});
