// A client with fetch. Leaving the loop over `list` early ends the download.

import { decodeAsync, decodeMultiStream, encode } from "snugpack";

const MSGPACK = "application/vnd.msgpack";

export async function post(url, value) {
  const response = await fetch(url, { method: "POST", headers: { "Content-Type": MSGPACK }, body: encode(value) });
  if (!response.ok) throw new Error(`${response.status}: ${await response.text()}`);
  return decodeAsync(response, { maxByteSize: 10_000_000 });
}

export async function* list(url) {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`${response.status}: ${await response.text()}`);
  yield* decodeMultiStream(response);
}
