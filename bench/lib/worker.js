// Serves the exports of the module named on the command line, as lines of JSON over standard input and output.

import { createInterface } from "node:readline";

const served = await import(process.argv[2]);
for await (const line of createInterface({ input: process.stdin })) {
  const [method, ...parameters] = JSON.parse(line);
  console.log(JSON.stringify((await served[method](...parameters)) ?? null));
}
