// @fluent-org/logger's client and server, which are written for @msgpack/msgpack 2. Prints what the server received.

const { once } = require("node:events");
const { connect } = require("node:net");
const { EventTime, FluentClient, FluentServer } = require("@fluent-org/logger");

/** `["tag", entries]` as Fluentd forwards it: the entry `[1, { a: 1 }]` is packed into a str. */
const FROM_FLUENTD = Buffer.from("92a3746167a6920181a16101", "hex");

async function main() {
  const server = new FluentServer({ listenOptions: { host: "127.0.0.1", port: 0 } });
  await server.listen();
  const socket = { host: "127.0.0.1", port: server.port };
  const received = [];
  server.on("entry", (tag, time, record) => received.push([tag, time.nano ?? time, record]));

  for (const eventMode of ["Message", "PackedForward"]) {
    const client = new FluentClient("app", { socket, eventMode, ack: {} });
    await client.emit(eventMode, { text: "é" }, new EventTime(1, 2));
    await client.disconnect();
  }

  const client = new FluentClient("app", { socket, eventMode: "PackedForward", ack: {} });
  await client.emit("error", { error: new Error("no") }, 1000);
  await client.disconnect();

  await once(connect(socket).end(FROM_FLUENTD).resume(), "close");
  await server.close();
  console.log(JSON.stringify(received));
}

main();
