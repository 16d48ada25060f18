import { PassThrough, Readable } from "node:stream";
import { duplexTransport, listen, spawnPeer } from "snugpack/node";
import { Peer, portTransport, Router, streamTransport, webSocketTransport } from "snugpack/rpc";
import * as s from "snugpack/schema";
import { expect, test } from "vitest";
import { probe } from "../support/links.js";

const ignore = () => {};
const exitAtOnce = ["-e", ""];

test.each([
  [/needs a transport/, () => new Peer()],
  [/needs a transport/, () => new Peer(new PassThrough())],
  [/needs a WebSocket/, () => webSocketTransport("ws://127.0.0.1")],
  [/needs a MessagePort/, () => portTransport({ postMessage: ignore })],
  [/use duplexTransport/, () => streamTransport(new PassThrough())],
  [/use streamTransport/, () => duplexTransport(new TransformStream())],
  [/a readable and a writable/, () => duplexTransport(Readable.from([]))],
  [/cancelMethod/, () => probe({ cancelMethod: true })],
  [/onError/, () => probe({ onError: console })],
  [/schema/, () => probe({ schema: s.u8 })],
  [/schema/, () => probe().peer.request("m", [], { schema: s.u8 })],
  [/schema/, () => new Router({ schema: s.u8 })],
  [/framing/, () => listen(0, ignore, { framing: "varint" })],
  [/framing/, () => spawnPeer(process.execPath, exitAtOnce, { framing: "varint" })],
  [/needs a Peer/, () => new Router().attach(new PassThrough())],
  [/exposeErrors/, () => probe({ exposeErrors: "false" })],
  [/preferMap/, () => probe({ preferMap: "Auto" })],
  [/maxMemory/, () => probe({ maxMemory: -1 })],
  [/stderr/, () => spawnPeer(process.execPath, exitAtOnce, { stderr: "Pipe" })],
  [/maxRoutes/, () => new Router({ maxRoutes: NaN })],
  [/maxByteSize/, () => listen(0, ignore, { maxByteSize: -1 })],
  [/admit/, () => listen(0, ignore, { admit: ["127.0.0.1"] })],
  [/function to call with each peer/, () => listen(0, { timeout: 100 })],
  [/closeTimeout/, () => spawnPeer(process.execPath, exitAtOnce, { closeTimeout: 0 })],
  [/array of arguments/, () => spawnPeer(process.execPath, { timeout: 100 })],
])("a wrong argument is refused at once, with %s", async (message, act) => {
  await expect(async () => act()).rejects.toMatchObject({
    code: "INVALID_ARGUMENT",
    message: expect.stringMatching(message),
  });
});
