// Peers over TCP, Unix sockets and Windows pipes.

import { once } from "node:events";
import { type AddressInfo, createConnection, createServer, type Socket } from "node:net";
import { quote } from "../format/quote.js";
import { invalidArgument, type PeerOptions, PeerSettings } from "../rpc/options.js";
import { Peer, type Untyped } from "../rpc/peer.js";
import { duplexTransport } from "./duplex-transport.js";

/** "host:port", a bare port on loopback, or the path of a Unix socket or Windows pipe. */
export type Address = string | number;

export type AnyPeerOptions = PeerOptions | PeerOptions<object>;

/** A peer's options, and `signal`. */
export type ConnectOptions = AnyPeerOptions & {
  /** Gives up connecting. It has no effect afterwards. */
  readonly signal?: AbortSignal;
};

/** The options of every peer that a server makes, and `admit`. */
export type ListenOptions = AnyPeerOptions & {
  /** Decides on each connection before a byte of it is decoded. Anything but true closes it. Default: all. */
  readonly admit?: (socket: Socket) => boolean | Promise<boolean>;
};

/** A server that `listen` has started. */
export interface Listener {
  /** What to connect to, with the port that was chosen for port 0. */
  readonly address: string;
  /** Stops listening and closes every connection. */
  close(): Promise<void>;
}

/** Room for a thousand clients that connect at once. */
const BACKLOG = 4096;
const MAX_PATH_BYTES = process.platform === "linux" ? 107 : 103;

function parseAddress(address: Address): { host: string; port: number } | { path: string } {
  const match = /^(?:(?:\[(.+)\]|([^/\\:]*)):)?(\d+)$/.exec(`${address}`);
  if (match && Number(match[3]) <= 0xffff) return { host: match[1] || match[2] || "127.0.0.1", port: Number(match[3]) };
  // The system would silently truncate a longer path.
  if (!match && process.platform !== "win32" && Buffer.byteLength(`${address}`) > MAX_PATH_BYTES) {
    throw invalidArgument(`A socket's path may have at most ${MAX_PATH_BYTES} bytes`);
  }
  if (!match && typeof address === "string" && address !== "" && !address.includes("://")) return { path: address };
  throw invalidArgument(`${quote(`${address}`)} is not "host:port", a port or a socket's path`);
}

function formatAddress({ address, family, port }: AddressInfo): string {
  return family === "IPv6" ? `[${address}]:${port}` : `${address}:${port}`;
}

/**
 * Connects to a MessagePack-RPC server.
 * @example
 * const peer = await connect("localhost:7070");
 * const sum = await peer.request("add", [1, 2]);
 */
export async function connect<Remote = Untyped, Local = Remote>(
  address: Address,
  options?: ConnectOptions,
): Promise<Peer<Remote, Local>> {
  const settings = new PeerSettings(options);
  const signal = options?.signal;
  signal?.throwIfAborted();
  const socket = createConnection({ ...parseAddress(address), noDelay: true, allowHalfOpen: true });
  try {
    await once(socket, "connect", { signal });
    return new Peer(duplexTransport(socket), settings as object);
  } catch (error) {
    socket.destroy();
    throw error;
  }
}

/**
 * Starts a server, and calls `onPeer` for each connection. Register handlers there before the first `await`.
 * @example
 * const server = await listen(7070, (peer) => peer.handle("add", ([a, b]) => a + b));
 */
export async function listen<Remote = Untyped, Local = Remote>(
  address: Address,
  onPeer: (peer: Peer<Remote, Local>, socket: Socket) => unknown,
  options?: ListenOptions,
): Promise<Listener> {
  const settings = new PeerSettings(options);
  const admit = options?.admit;
  if (typeof onPeer !== "function")
    throw invalidArgument("listen needs a function to call with each peer, before its options");
  if (admit && typeof admit !== "function") throw invalidArgument("admit must be a function");
  const closers = new Map<Socket, () => unknown>();

  async function accept(socket: Socket): Promise<void> {
    closers.set(socket, () => socket.destroy());
    socket.on("close", () => closers.delete(socket)).on("error", () => {});
    try {
      const admitted = admit ? await admit.call(options, socket) : true;
      if (admitted !== true || socket.destroyed) return void socket.destroy();
      const peer = new Peer<Remote, Local>(duplexTransport(socket), settings as object);
      closers.set(socket, () => peer.close());
      await onPeer(peer, socket);
    } catch (error) {
      closers.get(socket)?.();
      settings.report(error, "a connection could not be set up");
    }
  }

  const server = createServer({ noDelay: true, allowHalfOpen: true, pauseOnConnect: true }, accept);
  await once(server.listen({ ...parseAddress(address), backlog: BACKLOG }), "listening");
  server.on("error", (error) => settings.report(error, "the server could not accept a connection"));
  const bound = server.address() as string | AddressInfo;
  return {
    address: typeof bound === "string" ? bound : formatAddress(bound),
    async close() {
      const stopped = new Promise((resolve) => server.close(resolve));
      await Promise.all([...closers.values()].map((close) => close()));
      await stopped;
    },
  };
}
