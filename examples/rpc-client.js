// node examples/rpc-client.js [ADDRESS], with rpc-server.js running

import { connect } from "snugpack/node";

const peer = await connect(process.argv[2] ?? 7070);
peer.on("tick", ([left]) => console.log(left));

console.log(`1 + 2 = ${await peer.request("add", [1, 2])}`);
console.log(await peer.request("countdown", [3], { timeout: 10_000 }));
await peer.close();
