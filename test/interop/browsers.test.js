// The packed package, bundled as a user would, in pages that allow no generated code and in pages that do.

import { once } from "node:events";
import { readdirSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { buildSync } from "esbuild";
import { encode } from "snugpack";
import { Peer, webSocketTransport } from "snugpack/rpc";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { WebSocketServer } from "ws";
import { ALL_BROWSERS, launch } from "../support/browsers.js";
import { concat, dataFolder, dataTest, dataText, range, split, tick } from "../support/helpers.js";
import { installPacked } from "../support/install.js";

const STRICT = "default-src 'none'; script-src 'self'; connect-src 'self'; require-trusted-types-for 'script'";
const records = range(2000).map((id) => ({ id, text: `é${"x".repeat(id % 400)}`, more: "y".repeat(id % 1500) }));

let project;
let server;
/** The script of the page that is being tested. */
let script;

beforeAll(async () => {
  project = installPacked().folder;
  server = createServer(async ({ url }, response) => {
    if (url === "/strict") response.setHeader("Content-Security-Policy", STRICT);
    // These two make SharedArrayBuffer available.
    response.setHeader("Cross-Origin-Opener-Policy", "same-origin");
    response.setHeader("Cross-Origin-Embedder-Policy", "require-corp");
    if (url === "/script.js") return response.setHeader("Content-Type", "text/javascript").end(script);
    if (url.startsWith("/corpus/")) return response.end(dataText(url.slice(1)));
    if (url !== "/records") {
      return response.setHeader("Content-Type", "text/html").end('<!doctype html><script src="/script.js"></script>');
    }
    for (const chunk of split(concat(records.map((record) => encode(record))), [1, 2, 70_001, 500_000])) {
      response.write(chunk);
      await tick();
    }
    response.end();
  });
  new WebSocketServer({ server }).on("connection", (socket) => {
    new Peer(webSocketTransport(socket)).handle("greet", async ([data], { peer }) => [
      await peer.request("name"),
      data.length,
    ]);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
});
afterAll(() => {
  server.close();
  rmSync(project, { recursive: true });
});

/** Runs in the page. The driver's own code is exempt from a policy, so the program is the page's script. */
async function watch(run) {
  const violations = [];
  // Firefox asks for a favicon on the page's behalf.
  document.addEventListener("securitypolicyviolation", ({ effectiveDirective }) => {
    if (effectiveDirective !== "img-src") violations.push(effectiveDirective);
  });
  let generated = 0;
  globalThis.Function = new Proxy(Function, {
    construct(target, parts) {
      const made = new target(...parts);
      generated++;
      return made;
    },
  });
  const result = await run();
  await new Promise((resolve) => setTimeout(resolve, 300));
  return JSON.stringify({ result, violations: violations.length, generated: generated > 0 });
}

describe.each(ALL_BROWSERS)("%s", (name) => {
  let browser;
  beforeAll(async () => {
    browser = await launch(name);
  });
  afterAll(() => browser?.close());

  /** Bundles `program(entries, argument)`, whose source is sent as text, and runs it in the page at `path`. */
  async function inPage(path, program, argument) {
    const entries = ["mini", "stream", "schema", "rpc"];
    const contents = `import * as main from "snugpack";
      ${entries.map((entry) => `import * as ${entry} from "snugpack/${entry}";`).join("")}
      globalThis.outcome = (${watch})(() => (${program})({ main, ${entries} }, ${JSON.stringify(argument)}));`;
    const stdin = { contents, resolveDir: project };
    script = buildSync({ stdin, bundle: true, minify: true, write: false }).outputFiles[0].text;
    const page = await browser.newPage();
    await page.goto(`http://127.0.0.1:${server.address().port}${path}`);
    const outcome = JSON.parse(await page.evaluate("outcome"));
    await page.close();
    return outcome;
  }

  const manyOfOneShape = ({ main: { encode, decode } }, options) =>
    decode(encode(new Array(9000).fill({ alpha: 1 })), options).filter(({ alpha }) => alpha === 1).length;

  test("code is generated only when asked for", async () => {
    expect(await inPage("/open", manyOfOneShape)).toEqual({ result: 9000, violations: 0, generated: false });
    const asked = await inPage("/open", manyOfOneShape, { jit: true });
    expect(asked).toEqual({ result: 9000, violations: 0, generated: true });
  });

  test("the strict policy is in force: asking is reported, and the codec carries on", async () => {
    const { violations, ...outcome } = await inPage("/strict", manyOfOneShape, { jit: true });
    expect(outcome).toEqual({ result: 9000, generated: false });
    expect(violations).toBeGreaterThan(0);
  });

  test("fetch bodies pass through DecodeStream and the codec, with no violation", async () => {
    const outcome = await inPage("/strict", async ({ main: { encode, decode }, stream, schema: s }) => {
      const values = [];
      // WebKit cannot iterate over a ReadableStream.
      const collector = new WritableStream({ write: (value) => void values.push(value) });
      await (await fetch("/records")).body.pipeThrough(new stream.DecodeStream()).pipeTo(collector);
      const Records = s.array(s.struct({ id: s.u32, text: s.string, more: s.string }));
      const bytes = encode(s.decode(Records, s.encode(Records, values)));
      const shared = new Uint8Array(new SharedArrayBuffer(bytes.length));
      shared.set(bytes);
      return decode(shared);
    });
    expect(outcome).toEqual({ result: records, violations: 0, generated: false });
  });

  test("decodeMultiStream reads a response, its body and a Blob", async () => {
    const { result } = await inPage("/strict", async ({ main: { decodeMultiStream } }) => {
      const counts = [];
      for (const sourceOf of [(response) => response, ({ body }) => body, (response) => response.blob()]) {
        let count = 0;
        for await (const _ of decodeMultiStream(await sourceOf(await fetch("/records")))) count++;
        counts.push(count);
      }
      return counts;
    });
    expect(result).toEqual([2000, 2000, 2000]);
  });

  test("errors are those of a server", async () => {
    const { result } = await inPage("/strict", ({ main, mini }) =>
      [main, mini].flatMap(({ decode }) =>
        [[0x92, 1], [0xa1, 0xff], new Uint8Array(1e6).fill(0x91)].map((input) => {
          try {
            return decode(input, { maxDepth: Infinity });
          } catch (error) {
            return error instanceof main.DecodeError && error.code;
          }
        }),
      ),
    );
    expect(result).toEqual(range(2).flatMap(() => ["TRUNCATED", "INVALID_UTF8", "MAX_DEPTH"]));
  });

  for (const [path, jit] of [
    ["/strict", undefined],
    ["/open", true],
  ]) {
    dataTest(`the corpus round-trips, cold and warm, with jit: ${jit}`, async () => {
      const files = readdirSync(`${dataFolder}/corpus`);
      const roundTrip = async ({ main, mini }, { files, jit }) => {
        const intact = [];
        for (const file of files) {
          const text = await (await fetch(`/corpus/${file}`)).text();
          const values = (file.endsWith(".ndjson") ? text.trim().split("\n") : [text]).map((json) => JSON.parse(json));
          const byMain = (value) => main.decode(main.encode(value, { pool: true }), { jit });
          const trips = [byMain, byMain, byMain, (value) => mini.decode(mini.encode(value))];
          if (trips.every((trip) => JSON.stringify(values.map(trip)) === JSON.stringify(values))) intact.push(file);
        }
        return intact;
      };
      const outcome = await inPage(path, roundTrip, { files, jit });
      expect(outcome).toEqual({ result: files, violations: 0, generated: jit === true });
    });
  }

  test("RPC runs both ways over a WebSocket", async () => {
    const outcome = await inPage("/strict", async ({ rpc: { Peer, webSocketTransport } }) => {
      const peer = new Peer(webSocketTransport(new WebSocket(`ws://${location.host}`)));
      peer.handle("name", () => "a page");
      const answer = await peer.request("greet", [new Uint8Array(3e6)]);
      await peer.drained();
      await peer.close();
      return answer;
    });
    expect(outcome).toEqual({ result: ["a page", 3e6], violations: 0, generated: false });
  });
});
