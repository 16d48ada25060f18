import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { encode } from "snugpack";
import { compress } from "snugpack/lz4";
import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { BROWSERS, launch } from "../support/browsers.js";
import { bytes, concat, range } from "../support/helpers.js";

const folder = mkdtempSync(join(tmpdir(), "snugpack-viewer-"));
afterAll(() => rmSync(folder, { recursive: true }));

const snugpack = (...args) => execFileSync(process.execPath, ["dist/cli.js", ...args], { encoding: "utf8" });

function fileOf(name, data) {
  writeFileSync(join(folder, name), data);
  return join(folder, name);
}

const users = encode({
  users: [
    { name: "Ann", id: 300 },
    { name: "Bea", id: 7 },
  ],
  "odd key": new Date(0),
});

describe.each(BROWSERS)("the viewer in %s", (name) => {
  let browser;
  let page;
  let pages = 0;
  const requests = [];
  const errors = [];

  beforeAll(async () => {
    browser = await launch(name);
    page = await browser.newPage();
    page.setDefaultTimeout(90_000);
    page.on("request", (request) => requests.push(request.url()));
    // Firefox also reports violations as errors, which would count them twice.
    page.on("pageerror", ({ message }) => message.startsWith("Content-Security-Policy") || errors.push(message));
    await page.evaluateOnNewDocument(() => {
      window.violations = [];
      addEventListener("securitypolicyviolation", (event) => window.violations.push(event.effectiveDirective));
    });
  });
  afterAll(() => browser?.close());
  afterEach(async () => {
    const others = requests.splice(0).filter((url) => !/^file:.*\/page\d+\.html$/.test(url));
    expect([others, errors.splice(0), await page.evaluate(() => window.violations)]).toEqual([[], [], []]);
  });

  async function open(...args) {
    const path = join(folder, `page${pages++}.html`);
    snugpack("view", ...args, "-o", path);
    await page.setViewport({ width: 1280, height: 800 });
    await page.goto(pathToFileURL(path).href);
    await page.waitForSelector(args.length > 0 ? "#tree .row" : "#welcome:not([hidden])");
  }
  const view = (data, ...options) => open(fileOf("data.bin", data), ...options);
  const texts = (selector) => page.$$eval(selector, (all) => all.map((each) => each.textContent));
  const text = async (selector) => (await texts(selector)).join(" ");
  const shows = (selector, expected) => expect.poll(() => text(selector), { timeout: 60_000 }).toMatch(expected);
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  const withControl = async (key) => {
    await page.keyboard.down("Control");
    await page.keyboard.press(key);
    await page.keyboard.up("Control");
  };
  const choose = async (path) => (await page.$("#file")).uploadFile(path);
  const drop = (fileName, data) =>
    page.evaluate(
      (fileName, data) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([Uint8Array.from(data)], fileName));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
      },
      fileName,
      [...data],
    );
  /** Goes through the real clipboard. */
  const paste = async (pasted) => {
    await page.$eval("#text", (area, pasted) => Object.assign(area, { value: pasted }).select(), pasted);
    await withControl("x");
    await withControl("v");
  };
  /** What the page copied, by pasting it into the search box. */
  const copied = async (key) => {
    await page.focus("#tree");
    await press(key);
    await shows("#copied", "Copied");
    await page.$eval("#search", (input) => input.select());
    await page.focus("#search");
    await withControl("v");
    return page.$eval("#search", (input) => input.value);
  };
  /** The label of the row at the top of the tree. */
  const topLabel = () =>
    page.$eval("#tree", (tree) => {
      const { left, top } = tree.getBoundingClientRect();
      return Number(document.elementFromPoint(left + 100, top + 1).closest(".row").children[1].textContent);
    });

  test("shows a selection in the tree among the bytes, and the other way round", async () => {
    await view(users);
    await page.click("#node-5 .value");
    expect([await text("#path"), await text(".digits .selected")]).toEqual(["$.users[0].id", "a2 69 64 cd 01 2c"]);
    expect(await texts("#facts dd")).toEqual(["uint16", "3 bytes (+3 for the key)", "21"]);

    await page.click("#collapse");
    expect(await texts("#tree .label")).toEqual(["$"]);
    const box = await (await page.$('[data-offset="16"] .digits')).boundingBox();
    await page.mouse.click(box.x + (box.width * 15.5) / 16, box.y + 5);
    expect([await text("#cursor"), await text("#path")]).toEqual(["byte 31 (0x1f)", "$.users[1].name"]);
    expect(await text('[aria-selected="true"] .value')).toBe('"Bea"');
  });

  test("works by keyboard, and copies what snugpack get understands", async () => {
    await view(users);
    await press("ArrowDown", "ArrowDown", "ArrowLeft", "ArrowDown", "ArrowRight");
    expect(await text("#path")).toBe("$.users[1].name");
    await press("ArrowLeft");
    expect(JSON.parse(await copied("c"))).toEqual({ name: "Bea", id: 7 });
    await press("Escape", "End");
    const path = await copied("p");
    expect(snugpack("get", path, join(folder, "data.bin"))).toBe('{"$timestamp":"1970-01-01T00:00:00Z"}\n');

    await press("Escape", "Tab", "Home", "ArrowRight");
    expect([await text("#cursor"), await text("#path")]).toEqual(["byte 1 (0x1)", "$.users"]);
  });

  test("searches inside closed containers", async () => {
    await view(encode(range(5000).map((id) => ({ id, tags: [id % 2000 === 1999 ? "Needle" : "hay"] }))));
    await press("/");
    await page.keyboard.type("needle");
    await shows("#matches", /^1 of 2$/);
    await press("Enter");
    expect([await text("#matches"), await text("#path")]).toEqual(["2 of 2", "$[3999].tags[0]"]);
    expect(await text(".found .value")).toBe('"Needle"');
  });

  test("pictures the sizes by key, and zooms in", async () => {
    await view(users);
    await shows(".rank .path", '$.users[*].name $["odd key"] $.users[*].id');
    await page.click(".cell");
    expect([await texts(".cell b"), await texts(".cell span")]).toEqual([
      ["name", "id"],
      ["18 B", "10 B"],
    ]);
    await page.click(".rank:last-child");
    expect(await text("#path")).toBe("$.users[0].id");
  });

  test("sums the records in a map by field, and draws small blocks as one", async () => {
    const named = (make) => Object.fromEntries(range(600).map((i) => [`k${i}`, make(i)]));
    await view(encode({ plugins: named(() => ({ excerpt: "x".repeat(40), id: 1 })), counts: named(() => 2 ** 40) }));
    await shows(".rank .path", "$.plugins.*.excerpt $.plugins.*.id");
    expect(await texts(".cell b")).toEqual(["plugins.*", "excerpt", "id", "counts", "600 smaller"]);
  });

  test("says in words that a key is cut off, and in which value", async () => {
    await view(concat([users, users, encode({ user: { name: 1 } }).subarray(0, -3)]));
    expect(await text(".failure span")).toMatch(/ at a key of \$\.user \(value 3, byte \d+\)$/);
    expect(await text('[aria-selected="true"] .label')).toBe("(unreadable key)");
  });

  const rows = encode(range(60_000).map((id) => ({ id, name: `user ${(id * 7919) % 10_007}` })));
  const [small, large] = [gzipSync(users), gzipSync(rows)];
  const stored = gzipSync(encode([small, small]), { level: 0 });

  test.each([
    ["several members", [large, small, gzipSync(""), large], /3 values/, /^$/],
    ["a member that holds the signature", [stored, stored], /2 values/, /^$/],
    ["a newline after it", [large, Buffer.from("\n")], /gzip$/, /^The gzip data is whole, .* 1 byte after it$/],
    ["text after it", [small, small, Buffer.from("done\r\n")], /2 values/, /^The gzip data is whole, .* 6 bytes/],
    ["padding", [small, new Uint8Array(500)], /gzip$/, /^$/],
    ["no trailer", [small, large.subarray(0, -8)], /2 values/, /^The gzip data is cut short$/],
    ["a wrong checksum", [large.subarray(0, -8), new Uint8Array(8)], /gzip$/, /^The gzip data is damaged [^.]*file$/],
  ])("shows all that gzip gives, with %s", async (_, parts, summary, notices) => {
    await open();
    await choose(fileOf("data.gz", concat(parts)));
    await shows("#summary", summary);
    expect(await text("#notices")).toMatch(notices);
  });

  test("unpacks the gzip that the command could not", async () => {
    await view(concat([small, Buffer.from("\r\n")]));
    expect([await text("#name"), await text("#notices")]).toEqual([
      "data.bin",
      expect.stringMatching(/whole, .* 2 bytes/),
    ]);
  });

  test("searches for a pasted word, and replaces the data only with what is plainly bytes", async () => {
    const pasteIntoTree = async (pasted) => {
      await page.$eval("#search", (input, pasted) => Object.assign(input, { value: pasted }).select(), pasted);
      await page.focus("#search");
      await withControl("x");
      await page.focus("#tree");
      await withControl("v");
    };
    await open();
    await page.select("#encoding", "base64");
    await choose(fileOf("people", encode({ lang: "ja", kids: 2, zip: 9142 })));
    await shows("#name", "people");
    for (const [word, path] of Object.entries({
      "lang ": "$.lang",
      kids: "$.kids",
      "a2 6a 61": "$.lang",
      9142: "$.zip",
    })) {
      await pasteIntoTree(word);
      await shows("#matches", /^1 of 1$/);
      expect([await text("#name"), await text("#path")]).toEqual(["people", path]);
    }
    await pasteIntoTree("no bytes! ".repeat(30));
    await shows(".failure", /^Pasted text: /);
    expect(await text("#panes:not([hidden]) #path")).toMatch(/^\$\./);

    await pasteIntoTree("81 a1 61 01");
    await shows("#tree .label", "$ a");
    expect(await text("#notices span")).toBe("The text was read as hex");
    await page.click(".note button");
    expect([await text("#name"), await text("#notices")]).toEqual(["people", ""]);
  });

  test("zooms out at a width of 320 pixels", async () => {
    const nest = (key, inner) => ({ [key.repeat(12)]: inner, other: 1 });
    await view(encode(nest("a", nest("b", nest("c", nest("d", "x".repeat(500)))))));
    await page.setViewport({ width: 320, height: 640 });
    await page.waitForSelector(".cell");
    for (const _ of range(3)) await page.click(".cell");
    const boxes = await page.$$eval(".crumb", (all) => all.map((each) => each.getBoundingClientRect().toJSON()));
    expect(boxes.map(({ left, right, width }) => left >= 0 && right <= 320 && width >= 24)).toEqual(
      Array(4).fill(true),
    );
    await page.click(".crumb");
    expect(await texts(".crumb")).toEqual(["$"]);
  });

  test("marks the fault in broken input", async () => {
    await view(bytes("01 82 a2 6964 cd 012c a4 74616773 92 c3 c1 00"));
    expect(await text(".failure span")).toBe("No value starts with 0xc1 at $.tags[1] (value 2, byte 15)");
    expect([await text(".digits .fault"), await text("#tree .label")]).toEqual(["c1", "#1 #2 id tags 0 1"]);
    await drop("cut", bytes("92 01"));
    await shows(".digits .fault", "--");
  });

  test("keeps keys, strings and file names as text", async () => {
    const markup = "<!--<script><img src=x onerror=violations.push(1)>";
    await open(fileOf(`"'>${markup}\u202e`, encode({ [`</script>${markup}`]: markup, constructor: "\u202e" })));
    await shows(".rank .path", markup);
    expect(await page.title()).toBe(`"'>${markup}\\u{202e}`);
    expect((await texts("#tree .value")).slice(1)).toEqual([`"${markup}"`, '"\\u202e"']);
    await drop(markup, []);
    await shows(".failure", `${markup}: It is empty`);
    expect([(await page.$$("img")).length, (await page.$$("script")).length]).toEqual([0, 1]);
  });

  test("has a policy that stops a style that is not its own", async () => {
    await open();
    await page.evaluate(() =>
      document.head.append(Object.assign(document.createElement("style"), { textContent: "*{}" })),
    );
    await page.waitForFunction(() => window.violations.length > 0);
    expect(await page.evaluate(() => window.violations.splice(0))).toEqual(["style-src-elem"]);
  });

  test("follows gzip, framing and LZ4", async () => {
    const packed = compress(encode({ text: "abc".repeat(50) }));
    const framed = concat([[packed.length], packed, [1, 7]].map((part) => Buffer.from(part)));
    await view(gzipSync(framed), "--framing", "varint");
    expect([await text("#summary"), await text("#tree .label")]).toEqual([
      "159 B out of LZ4 · 2 values in a row",
      "#1 text #2",
    ]);
    await page.click("#lz4");
    await shows("#tree .value", /^ext\(99, /);

    await drop("other.gz", gzipSync(bytes("00000004 81a16101")));
    await shows(".note button", "Read as u32be frames");
    await page.click(".note button");
    expect([await text("#summary"), await text("#tree .label"), await text("#notices")]).toEqual([
      "8 B out of gzip",
      "$ a",
      "",
    ]);
  });

  test("with --plain, shows what looks packed as it is", async () => {
    await view(compress(encode("abc".repeat(50))), "--plain");
    expect(await text("#tree .value")).toMatch(/^ext\(99, /);
    await view(gzipSync(users), "--plain");
    expect(await text('[data-offset="0"] .digits')).toMatch(/^1f8b08/);
  });

  test("takes pasted hex, base64 and dumps, and says what is wrong with other text", async () => {
    await open();
    for (const pasted of ["81 a1 61 01", "gaFhAQ==", "00000000: 81a1 6101                                ..a."]) {
      await paste(pasted);
      await shows("#panes:not([hidden]) #tree .label", "$ a");
      await page.click("#new");
    }
    await paste('{"a": 1}');
    await shows(".failure", /is JSON/);
    await paste("what? no!");
    await shows(".failure", /^Pasted text: ./);
    expect(await page.$eval("#text", (area) => area.value)).toBe("what? no!");
    await drop("dump.txt", Buffer.from("81 a1 62 02\r\n"));
    await shows(".note button", "Read as hex");
    await page.click(".note button");
    await shows("#tree .label", "$ b");
  });

  test("refuses a file that is too large, or unpacks to that", async () => {
    await open();
    truncateSync(fileOf("large", ""), 2 ** 30);
    await choose(join(folder, "large"));
    await shows(".failure", /^large: .* is more than the 64 MiB/);
    await choose(fileOf("bomb.gz", gzipSync(Buffer.alloc(70 << 20))));
    await shows(".failure", /^bomb.gz: .* more than the 64 MiB/);
  });

  test("reaches each of millions of rows, and draws only those in sight", async () => {
    await view(concat([bytes("dd 002dc6c0"), new Uint8Array(3_000_000)]));
    const scroll = (change) =>
      page.$eval(
        "#tree",
        (tree, change) =>
          new Promise((resolve) => {
            tree.addEventListener("scroll", () => resolve(), { once: true });
            tree.scrollTop += change * (Math.abs(change) <= 1 ? tree.scrollHeight : 1);
          }),
        change,
      );
    await scroll(0.5);
    const middle = await topLabel();
    expect(Math.abs(middle - 1_500_000)).toBeLessThan(1000);
    await scroll(220);
    await expect.poll(topLabel).toBe(middle + 10);
    await scroll(1);
    await shows("#tree .row:last-child .label", /^2999999$/);
    await press("End", "ArrowUp");
    expect([await text("#path"), await text("#cursor")]).toEqual(["$[2999998]", "byte 3,000,003 (0x2dc6c3)"]);
    expect((await page.$$(".row")).length).toBeLessThan(100);
  });

  test("fits a narrow window", async () => {
    await view(encode({ ["k".repeat(300)]: { text: "v".repeat(3000) } }));
    await press("End");
    await page.setViewport({ width: 320, height: 640 });
    await shows('[data-offset="304"] + .row .offset', "00000138");
    const overflow = await page.evaluate(() => {
      const parts = document.querySelectorAll("header *, section, .letters, .size, .bar > *");
      return [...parts].filter((part) => part.getBoundingClientRect().right > innerWidth).length;
    });
    expect(overflow).toBe(0);
  });

  test("has readable text in light and dark", async () => {
    await view(concat([users, bytes("94 c0 c40100 a161 c1")]));
    const expectReadable = async (target, isDark) => {
      const [paper, ...inks] = await target.evaluate(() =>
        [
          getComputedStyle(document.body).backgroundColor,
          ...[...document.querySelectorAll("#tree span")].map((each) => getComputedStyle(each).color),
        ].map((color) => {
          const [red, green, blue] = color.match(/\d+/g).map((level) => ((level / 255 + 0.055) / 1.055) ** 2.4);
          return 0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05;
        }),
      );
      expect(paper < 0.5).toBe(isDark);
      expect(Math.min(...inks.map((ink) => Math.max(ink / paper, paper / ink)))).toBeGreaterThan(4.5);
    };
    await expectReadable(page, false);
    // Firefox's driver cannot emulate the preference, so the page's rule for it is switched on.
    await page.evaluate(() => {
      const rule = [...document.styleSheets[0].cssRules].find(({ media }) => /scheme: ?dark/.test(media?.mediaText));
      rule.media.mediaText = "all";
    });
    await expectReadable(page, true);
  });
});
