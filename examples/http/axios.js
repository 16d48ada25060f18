// A client with axios. Without `responseType` it turns the answer into a string, which destroys it.

import axios from "axios";
import { decode, decodeMultiStream } from "snugpack";
import { encodeBuffer } from "snugpack/node";

export async function post(url, value) {
  const { data } = await axios.post(url, encodeBuffer(value), {
    headers: { "Content-Type": "application/vnd.msgpack" },
    responseType: "arraybuffer",
    maxContentLength: 10_000_000,
  });
  return decode(data);
}

export async function* list(url) {
  const { data } = await axios.get(url, { responseType: "stream" });
  yield* decodeMultiStream(data);
}
