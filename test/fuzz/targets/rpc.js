import assert from "node:assert";
import fc from "fast-check";
import * as lib from "snugpack";
import { Peer, Router } from "snugpack/rpc";
import { toText } from "snugpack/text";
import { exactValue } from "../../support/arbitraries.js";
import { bare } from "../shared.js";

const message = fc
  .tuple(
    fc.nat(3),
    fc.constantFrom("m", "$/register", "$/cancel", "$/reset", "$/hangUp", "r"),
    fc.array(fc.oneof(fc.constantFrom("r", 1), exactValue(lib)), { maxLength: 2 }),
  )
  .chain(([id, method, params]) =>
    fc.constantFrom([0, id, method, params], [2, method, params], [1, id, null, params]),
  );

export const TARGETS = {
  rpc: {
    seeds: bare(
      fc
        .array(message, { maxLength: 6 })
        .map((list) => Uint8Array.from(Buffer.concat(list.map((each) => lib.encode(each))))),
    ),
    async check(input) {
      let receiver;
      const written = [];
      const errors = [];
      const peer = new Peer(
        { open: (given) => (receiver = given), write: (bytes) => void written.push(bytes), close() {} },
        { onError: (error) => errors.push(error) },
      );
      new Router().attach(peer);
      peer.handle("m", async (params) => params);
      const call = peer.request("out").catch((error) => assert(error instanceof lib.MsgpackError));
      receiver.data(input);
      await Promise.resolve();
      if (input.length % 2 === 0) receiver.end();
      else receiver.inputEnded();
      await call;
      const cause = await peer.closed;
      assert(cause === undefined || (cause instanceof lib.DecodeError && cause.code !== "EXTENSION"), cause);
      for (const error of errors) assert(error instanceof lib.MsgpackError, error);
      for (const bytes of written) toText(bytes);
    },
  },
};
