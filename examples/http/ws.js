// A WebSocket server with ws. `maxPayload` closes with the code 1009. An exception in a listener ends the process.

import { DecodeError, decode, encode } from "snugpack";
import { WebSocketServer } from "ws";
import { save } from "./orders.js";

const port = Number(process.env.PORT ?? 3000);
const site = process.env.ORIGIN ?? "http://localhost:8080";
// Any web page may open a WebSocket to any server. Browsers say which page it is; other clients send no origin.
const verifyClient = ({ origin }) => origin === undefined || origin === site;
export const server = new WebSocketServer({ port, host: "127.0.0.1", maxPayload: 1_000_000, verifyClient });

server.on("connection", (socket) => {
  socket.on("error", console.error);
  socket.on("message", async (data, isBinary) => {
    if (!isBinary) return socket.close(1003, "Send binary messages");
    try {
      socket.send(encode(await save(decode(data))));
    } catch (error) {
      if (error instanceof DecodeError) socket.close(1007, error.code);
      else socket.close(1011);
    }
  });
});
