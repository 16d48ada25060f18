import { ChangeDecoder, ChangeEncoder, encodeGraph } from "snugpack/graph";
import { expect } from "vitest";

/** A writer and a reader that are in step. `send` checks the reader's copy, and gives the size of the message. */
export function link(state, options) {
  const [encoder, decoder] = [new ChangeEncoder(options), new ChangeDecoder(options)];
  const ends = { encoder, decoder, copy: decoder.decode(encoder.encode(state)) };
  ends.send = (root = state) => {
    const message = encoder.encode(root);
    ends.copy = decoder.decode(message);
    const isSame = Buffer.from(encodeGraph(ends.copy, options)).equals(encodeGraph(root, options));
    expect(isSame).toBe(true);
    return message.length;
  };
  return ends;
}
