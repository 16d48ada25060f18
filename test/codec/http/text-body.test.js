// Text is a valid run of small integers, so an HTTP body is judged by its headers and its first byte together.

import { once } from "node:events";
import * as http from "node:http";
import * as http2 from "node:http2";
import { Decoder, decodeArrayStream, decodeAsync, decodeMultiStream, encode } from "snugpack";
import * as msgpackr from "snugpack/msgpackr";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { framed } from "../../support/frames.js";
import { bytes, collect, concat, range } from "../../support/helpers.js";

const HOST = "127.0.0.1";
const PAGE = "<!doctype html><h1>Bad Gateway</h1>";

async function* one(source) {
  yield await decodeAsync(source);
}
const READERS = [
  one,
  decodeMultiStream,
  decodeArrayStream,
  (source) => new Decoder().decodeStream(source),
  msgpackr.decodeMultiStream,
];

let answer;
const respond = (_, res) =>
  res.writeHead(answer.status, answer.type ? { "content-type": answer.type } : {}).end(answer.body);
const servers = [http.createServer(respond), http2.createServer(respond)];
const urlOf = (index) => `http://${HOST}:${servers[index].address().port}`;
let session;
beforeAll(async () => {
  for (const server of servers) await once(server.listen(0, HOST), "listening");
  session = http2.connect(urlOf(1));
});
afterAll(() => {
  session.destroy();
  for (const server of servers) {
    server.close();
    server.closeAllConnections?.();
  }
});

describe.each([
  ["fetch", () => fetch(urlOf(0))],
  ["node:http", async () => (await once(http.get(urlOf(0)), "response"))[0]],
  ["node:http2", () => session.request()],
])("a response from %s", (_, get) => {
  async function read(reader, body, status, type) {
    answer = { body, status, type };
    return collect(reader(await get()));
  }

  test.each([
    ["502", 502, "text/plain"],
    ["1", 200, "application/json"],
    ["a,b\n1,2\n", 200, "text/csv"],
    ["Session expired<br>", 200, "text/html"],
    [`\ufeff${PAGE}`, 200, "application/xhtml+xml"],
    ["エラー", 500, "application/octet-stream"],
    ["Not Found", 404, undefined],
    ["", 503, undefined],
    ["", 304, "text/html"],
  ])("is refused if it is %j under %i and %s", async (body, status, type) => {
    const headers = `has status ${status}${type ? ` and the type "${type}"` : ""}`;
    const error = { code: body ? "INVALID_DATA" : "TRUNCATED", offset: 0, message: expect.stringContaining(headers) };
    for (const reader of READERS) expect(await read(reader, body, status, type)).toMatchObject({ values: [], error });
  });

  test.each([
    [[{ error: "no" }, 1], 500, "text/html"],
    [[[1], 2], 200, "application/json"],
    [[200, 1], 404, undefined],
    [[53, 48, 50], 502, "application/vnd.msgpack"],
    [[-1, 48], 200, "Application/X-Msgpack; charset=utf-8"],
    [[53, 48, 50], 200, "application/octet-stream"],
    [[53, 48, 50], 200, undefined],
    [[], 200, "text/html"],
    [[], 204, undefined],
    [[], 503, "application/msgpack"],
  ])("gives %j under %i and %s", async (values, status, type) => {
    const body = concat(values.map((value) => encode(value)));
    expect(await read(decodeMultiStream, body, status, type)).toEqual({ values });
  });

  test("names its headers when other text fails to decode", async () => {
    const { error } = await read(one, "Ошибка сервера", 200, "text/plain");
    expect(error.message).toContain('status 200 and the type "text/plain"');
  });

  test("gives mislabelled frames, whose first byte is part of a length, but no error page", async () => {
    const frames = (source) => decodeMultiStream(source, { framing: "u32be" });
    expect(await read(frames, framed(encode(1), "u32be"), 200, "text/plain")).toEqual({ values: [1] });
    for (const body of [PAGE, "502", ""]) {
      const error = { message: expect.stringContaining("status 502") };
      expect(await read(frames, body, 502, "text/plain")).toMatchObject({ values: [], error });
    }
  });
});

test("the first byte decides, and only if it is a one-byte integer", async () => {
  for (const lead of range(256)) {
    const body = ReadableStream.from([bytes(""), Uint8Array.of(lead)]);
    const { error } = await collect(decodeMultiStream(new Response(body, { status: 500 })));
    expect(Boolean(error?.message.includes("is text"))).toBe(lead < 0x80 || lead >= 0xe0);
  }
});

test("a body that is passed by itself is not judged", async () => {
  expect(await decodeAsync(Response.json(1).body)).toBe(49);
});

test.each([new URLSearchParams({ a: 1 }), new URLSearchParams(), new FormData()])(
  "a form is refused (%#)",
  async (body) => {
    const outcome = await collect(decodeMultiStream(new Request("http://localhost", { method: "POST", body })));
    expect(outcome).toMatchObject({
      values: [],
      error: { message: expect.stringMatching("request has the type .*form") },
    });
  },
);
