// Reads a WebSocket that gives Blobs. A small one can be ready before an earlier large one, so each waits its turn.

import { decodeAsync } from "snugpack";

export function listen(socket, onValue, onError) {
  let previous = Promise.resolve();
  socket.addEventListener("message", ({ data }) => {
    previous = previous
      .then(() => decodeAsync(data))
      .then(onValue)
      .catch(onError);
  });
}
