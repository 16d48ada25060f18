// A WebSocket client for browsers. With this `binaryType`, messages arrive as bytes.

import { decode, encode } from "snugpack";

export async function connect(url, onValue) {
  const socket = new WebSocket(url);
  socket.binaryType = "arraybuffer";
  socket.onmessage = ({ data }) => onValue(decode(data));
  await new Promise((resolve, reject) => Object.assign(socket, { onopen: resolve, onerror: reject }));
  return (value) => socket.send(encode(value));
}
