import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import puppeteer from "puppeteer-core";
import { launchWebKit } from "./webkit.js";

/** The browsers that Puppeteer drives. */
export const BROWSERS = ["chromium", "firefox"];

/** With WebKit, whose pages have only `goto`, `evaluate` and `close`. */
export const ALL_BROWSERS = [...BROWSERS, "webkit"];

const CHROMIUM_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-component-update"];

function executableOf(name) {
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) => [
    join(folder, name),
    join(folder, `${name}-esr`),
  ]);
  const variable = name.toUpperCase().replace("-", "_");
  const path = process.env[variable] ?? onPath.find((candidate) => existsSync(candidate));
  if (!path) throw new Error(`Install ${name}, or set ${variable} to its path`);
  return path;
}

/** Starts one of `ALL_BROWSERS` without a window, from the PATH or from a variable such as `CHROMIUM` or `FIREFOX`. */
export function launch(name) {
  if (name === "webkit") return launchWebKit(executableOf("xvfb-run"), executableOf("WebKitWebDriver"));
  const executablePath = executableOf(name);
  if (name === "firefox") return puppeteer.launch({ browser: "firefox", executablePath, timeout: 120_000 });
  // Chromium refuses to run its sandbox as root.
  const sandbox = process.getuid?.() === 0 ? ["--no-sandbox"] : [];
  return puppeteer.launch({ executablePath, args: [...CHROMIUM_FLAGS, ...sandbox], timeout: 120_000 });
}
