// Every public call that encodes or decodes a value, in one form, so that a test can run the same case through them all.

import { Readable } from "node:stream";
import * as main from "snugpack";
import * as mini from "snugpack/mini";
import * as msgpackr from "snugpack/msgpackr";
import * as node from "snugpack/node";
import { Peer } from "snugpack/rpc";
import * as s from "snugpack/schema";
import * as stream from "snugpack/stream";
import * as wire from "snugpack/wire";
import { bytes, concat, tick } from "./helpers.js";

async function all(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

const joined = async (chunks) => concat(await all(chunks));
const first = async (values) => (await all(values))[0];
const webStreamOf = (item) => Readable.toWeb(Readable.from([item]));

/** A peer whose other end is the test. */
function peerWith(options) {
  const link = { written: [] };
  const transport = {
    open: (receiver) => Object.assign(link, receiver),
    write: (chunk) => void link.written.push(chunk.slice()),
    close() {},
  };
  link.peer = new Peer(transport, options);
  return link;
}

/** The start of the notification `[2, "m", [value]]`. */
const NOTIFICATION = bytes("93 02 a16d 91");

/** From a value and options to bytes. */
export const ENCODERS = {
  encode: main.encode,
  encodeInto(value, options) {
    const target = new Uint8Array(256);
    return target.subarray(0, main.encodeInto(value, target, 0, options));
  },
  "Encoder#encode": (value, options) => new main.Encoder(options).encode(value),
  "Encoder#encodeSharedRef": (value, options) => new main.Encoder(options).encodeSharedRef(value),
  "createCodec#encode": (value, options) => main.createCodec(options).encode(value),
  "createCodec#with#encode": (value, options) => main.createCodec().with(options).encode(value),
  "mini encode": mini.encode,
  "schema encode": (value, options) => s.encode(s.any, value, options),
  encodeChunks: (value, options) => joined(stream.encodeChunks(value, options)),
  encodeMultiStream: (value, options) => joined(stream.encodeMultiStream([value], options)),
  EncodeStream: (value, options) => joined(webStreamOf(value).pipeThrough(new stream.EncodeStream(options))),
  encodeBuffer: node.encodeBuffer,
  createEncodeStream: (value, options) => joined(node.createEncodeStream(options).end(value)),
  Writer(value, options) {
    const writer = new wire.Writer(options);
    writer.value(value);
    return writer.toBytes();
  },
  async "Peer#notify"(value, options) {
    const { peer, written } = peerWith(options);
    peer.notify("m", [value]);
    await tick();
    return concat(written).subarray(NOTIFICATION.length);
  },
};

/** From bytes and options to a value. */
export const DECODERS = {
  decode: main.decode,
  decodeFirst: (input, options) => main.decodeFirst(input, 0, options).value,
  decodeMulti: (input, options) => first(main.decodeMulti(input, options)),
  decodeAsync: (input, options) => main.decodeAsync([input], options),
  decodeArrayStream: (input, options) => first(main.decodeArrayStream([bytes("91"), input], options)),
  decodeMultiStream: (input, options) => first(main.decodeMultiStream([input], options)),
  "Decoder#decode": (input, options) => new main.Decoder(options).decode(input),
  "Decoder#decodeMulti": (input, options) => first(new main.Decoder(options).decodeMulti(input)),
  "Decoder#decodeAsync": (input, options) => new main.Decoder(options).decodeAsync([input]),
  "Decoder#decodeArrayStream": (input, options) =>
    first(new main.Decoder(options).decodeArrayStream([bytes("91"), input])),
  "Decoder#decodeStream": (input, options) => first(new main.Decoder(options).decodeStream([input])),
  "createCodec#decode": (input, options) => main.createCodec(options).decode(input),
  "createCodec#with#decode": (input, options) => main.createCodec().with(options).decode(input),
  "mini decode": mini.decode,
  "schema decode": (input, options) => s.decode(s.any, input, options),
  "schema safeDecode"(input, options) {
    const { value, error } = s.safeDecode(s.any, input, options);
    if (error) throw error;
    return value;
  },
  PushDecoder: (input, options) => new stream.PushDecoder(options).push(input)[0],
  DecodeStream: (input, options) => first(webStreamOf(input).pipeThrough(new stream.DecodeStream(options))),
  createDecodeStream: (input, options) => first(node.createDecodeStream(options).end(input)),
  Reader: (input, options) => new wire.Reader(input, options).value(),
  getIn: (input, options) => wire.getIn(input, [], options),
  "msgpackr decode": msgpackr.decode,
  "msgpackr decodeMulti": (input, options) => first(msgpackr.decodeMulti(input, options)),
  "msgpackr decodeMultiStream": (input, options) => first(msgpackr.decodeMultiStream([input], options)),
  "Peer#on": (input, options) =>
    new Promise((resolve, reject) => {
      const link = peerWith(Object.assign(options, { onError: reject }));
      link.peer.on("m", ([value]) => resolve(value));
      link.data(concat([NOTIFICATION, input]));
    }),
};

/** What a call gives, or the code of its error. An error without a code is thrown on. */
export async function outcomeOf(run) {
  try {
    return { result: await run() };
  } catch (error) {
    if (typeof error?.code !== "string") throw error;
    return { code: error.code };
  }
}
