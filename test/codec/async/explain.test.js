import { Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import { decode, decodeArrayStream, decodeAsync, decodeMultiStream, encode } from "snugpack";
import { createDecodeStream } from "snugpack/node";
import { DecodeStream, PushDecoder } from "snugpack/stream";
import { describe, expect, test } from "vitest";
import { FRAMINGS } from "../../support/frames.js";
import { bytes, collect, concat, range, split, thrownBy } from "../../support/helpers.js";

const PAGE = "<!doctype html><h1>Bad Gateway</h1>";
const saying = (code, words) => ({ name: "DecodeError", code, message: expect.stringMatching(words) });
const failureOf = (promise) => promise.catch((error) => error);

describe("input that is not MessagePack", () => {
  test.each([
    ["JSON", Buffer.from('{"id":1}')],
    ["JSON", Buffer.from('\ufeff{"id":1}')],
    ["HTML", Buffer.from(PAGE)],
    ["gzip", gzipSync(encode({ id: 1 }))],
    ["base64", Buffer.from(Buffer.from(encode({ id: 1 })).toString("base64"))],
    ["through a string", Buffer.from(Buffer.from(encode({ id: 1 })).toString())],
    ["msgpackr", bytes("d4 72 40 91 a161 01")],
  ])("is identified as %s, with the code and offset of decode", async (words, input) => {
    const { code, offset } = thrownBy(() => decode(input));
    const error = await failureOf(decodeAsync([input]));
    expect(error).toMatchObject({ ...saying(code, words), offset });
    expect(error.message).not.toContain("decodeMulti");
    expect((await collect(decodeArrayStream([input]))).error).toMatchObject(saying("WRONG_KIND", words));
  });

  test.each([
    ["decodeMultiStream", decodeMultiStream],
    ["DecodeStream", (chunks) => ReadableStream.from(chunks).pipeThrough(new DecodeStream())],
    ["createDecodeStream", (chunks) => Readable.from(chunks).pipe(createDecodeStream())],
  ])("is identified by %s, however late it fails and wherever it is cut", async (_, read) => {
    for (const [end, code] of [
      ["c1", "INVALID_DATA"],
      ["92", "TRUNCATED"],
      ["a1ff", "INVALID_UTF8"],
    ]) {
      const input = concat([Buffer.from(PAGE.repeat(3)), bytes(end)]);
      for (const cut of range(5))
        expect((await collect(read(split(input, [cut, 70])))).error).toMatchObject(saying(code, "HTML"));
    }
  });

  test("is identified after its source has reused the buffer", () => {
    const decoder = new PushDecoder();
    const buffer = Buffer.from(PAGE.repeat(3));
    decoder.push(buffer);
    expect(thrownBy(() => decoder.push(buffer.fill(0xc1)))).toMatchObject(saying("INVALID_DATA", "HTML"));
  });

  test.each(FRAMINGS)("is identified where %s frames were expected", async (framing) => {
    const { values, error } = await collect(decodeMultiStream([Buffer.from(PAGE.repeat(3))], { framing }));
    expect([values, error.message]).toEqual([[], expect.stringContaining("HTML")]);
  });

  test("is not reported for damaged MessagePack, nor for a length prefix that equals a file signature", async () => {
    expect((await failureOf(decodeAsync([bytes("92 01 c1")]))).message).not.toContain("looks like");
    expect((await failureOf(decodeAsync([bytes("9101 02")]))).message).toContain("use decodeMultiStream");
    const frame = concat([bytes("1f 8b"), bytes("0000".repeat(10)), bytes("00 a8"), Buffer.alloc(8)]);
    const { values, error } = await collect(decodeMultiStream([frame, bytes("01 c1")], { framing: "varint" }));
    expect([values.length, error.message]).toEqual([1, expect.not.stringContaining("gzip")]);
  });
});

describe("a Request or Response", () => {
  const responseOf = (body, status, type) => new Response(body, { status, headers: type && { "Content-Type": type } });
  const requestOf = (body) => new Request("http://localhost", { method: "POST", body });

  test.each([
    ["response", (body) => new Response(body)],
    ["request", requestOf],
  ])("says that a %s has been read, or is being read", async (name, messageOf) => {
    const message = messageOf(encode([1]));
    const copy = message.clone();
    expect([await decodeAsync(message), message.body.locked]).toEqual([[1], false]);
    const refusal = saying("INVALID_ARGUMENT", `${name} has already been read`);
    expect(await failureOf(decodeAsync(message))).toMatchObject(refusal);
    expect((await collect(decodeMultiStream(message))).error).toMatchObject(refusal);
    expect(await decodeMultiStream(message).return()).toEqual({ done: true, value: undefined });
    copy.body.getReader();
    expect(await failureOf(decodeAsync(copy))).toMatchObject(saying("INVALID_ARGUMENT", "locked"));
  });

  test.each([
    [() => responseOf(null, 204), "response is empty.*status 204"],
    [() => responseOf(new Uint8Array(0), 200), "response is empty.*status 200"],
    [() => requestOf(), "request is empty"],
    [() => [], "input is empty"],
  ])("says that it is empty, where a value is required (%#)", async (sourceOf, words) => {
    expect(await failureOf(decodeAsync(sourceOf()))).toMatchObject(saying("TRUNCATED", words));
    expect((await collect(decodeArrayStream(sourceOf()))).error).toMatchObject(saying("TRUNCATED", words));
    expect(await collect(decodeMultiStream(sourceOf()))).toEqual({ values: [] });
  });

  test.each([
    [PAGE, 502, "text/html; charset=utf-8", 'HTML.*status 502 and the type "text/html"'],
    [`\ufeff\n${PAGE}`, 200, "Text/HTML", "HTML.*status 200"],
    ['{"error":"no"}', 200, "application/problem+json", "JSON"],
    [JSON.stringify(range(1000)), 200, "text/plain", "JSON"],
    ["[]", 200, "application/json", "JSON"],
    ["<br />\n<b>Warning</b>: Undefined variable", 200, "text/html", "HTML"],
    [Buffer.from("Not Found"), 404, undefined, "Not Found.*status 404"],
    [null, 500, undefined, "empty.*status 500"],
  ])("gives no values for the error page %j", async (body, status, type, words) => {
    const error = { name: "DecodeError", message: expect.stringMatching(words) };
    expect(await failureOf(decodeAsync(responseOf(body, status, type)))).toMatchObject(error);
    expect(await collect(decodeMultiStream(responseOf(body, status, type)))).toMatchObject({ values: [], error });
  });

  test("gives no values for an error page that comes a byte at a time", async () => {
    const body = ReadableStream.from([[], ...Buffer.from(PAGE)].map((byte) => Uint8Array.from([byte].flat())));
    const outcome = await collect(decodeMultiStream(responseOf(body, 200, "text/html")));
    expect(outcome).toMatchObject({ values: [], error: saying("INVALID_DATA", "is text.*text/html") });
  });

  test.each([
    [{ error: "no" }, 500, "application/vnd.msgpack"],
    [60, 500, "application/x-msgpack"],
    [{ id: 1 }, 200, "text/html"],
    [60, 200, "application/octet-stream"],
  ])("gives %j whatever the status %i and the type %s", async (value, status, type) => {
    expect(await decodeAsync(responseOf(encode(value), status, type))).toEqual(value);
    expect(await collect(decodeMultiStream(responseOf(encode(value), status, type)))).toEqual({ values: [value] });
  });

  test("names its status beside other faults only if that is a failure", async () => {
    expect((await failureOf(decodeAsync(responseOf(bytes("91c1"), 200)))).message).not.toContain("status");
    expect((await failureOf(decodeAsync(responseOf(bytes("91c1"), 500)))).message).toContain("status 500");
  });

  test.each([
    ["no stream", undefined],
    ["a Node stream", Readable.from([encode([1])])],
    ["a Buffer", Buffer.from(encode([1]))],
  ])("may be a polyfill's, with %s for its body", async (_, body) => {
    const arrayBuffer = async () => encode([1]).buffer;
    expect(await decodeAsync({ body, bodyUsed: false, status: 200, headers: new Map(), arrayBuffer })).toEqual([1]);
  });
});

test("the error says that a Node stream has already been read", async () => {
  const stream = Readable.from([encode(1)]);
  await stream.toArray();
  expect(await failureOf(decodeAsync(stream))).toMatchObject(saying("TRUNCATED", "already been read"));
});

test("the error says that a stream has a text encoding", async () => {
  const stream = Readable.from([encode(1)], { objectMode: false }).setEncoding("utf8");
  expect(await failureOf(decodeAsync(stream))).toMatchObject(saying("INVALID_ARGUMENT", "without a text encoding"));
});

test("zeros after the value are named as padding", async () => {
  const padded = bytes("81a16101 00000000");
  const advice = saying("TRAILING_BYTES", "rest is zeros.*decodeFirst");
  expect(thrownBy(() => decode(padded))).toMatchObject(advice);
  expect(await failureOf(decodeAsync([encode("x".repeat(5000)), bytes("0000")]))).toMatchObject(advice);
  expect(thrownBy(() => decode(bytes("81a16101 000001"))).message).toContain("decodeMulti");
});
