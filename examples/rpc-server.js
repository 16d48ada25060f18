// node examples/rpc-server.js [ADDRESS]

import { setTimeout as sleep } from "node:timers/promises";
import { listen } from "snugpack/node";

const server = await listen(process.argv[2] ?? 7070, (peer) => {
  peer.handle("add", ([a, b]) => a + b);
  peer.handle("countdown", async ([from], { signal }) => {
    for (let left = from; left > 0; left--) {
      peer.notify("tick", [left]);
      await sleep(100, undefined, { signal });
    }
    return "lift-off";
  });
});
console.log(`listening on ${server.address}`);
