// snugpack/node: Buffers, Node streams, and RPC over sockets and child processes.

export { duplexTransport } from "./duplex-transport.js";
export { encodeBuffer } from "./encode-buffer.js";
export { type Address, type ConnectOptions, connect, type Listener, type ListenOptions, listen } from "./sockets.js";
export { type SpawnOptions, spawnPeer } from "./spawn-peer.js";
export { createDecodeStream, createEncodeStream, type NodeStreamOptions } from "./streams.js";
