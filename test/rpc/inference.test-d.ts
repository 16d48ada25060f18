import { connect } from "snugpack/node";
import type { Peer } from "snugpack/rpc";
import { expectTypeOf, test } from "vitest";

interface Calculator {
  add(a: number, b: number): number;
  name(): Promise<string>;
}

test("an interface types methods, params and results", async () => {
  const peer = await connect<Calculator>(9000);
  expectTypeOf(peer.request("add", [1, 2])).toEqualTypeOf<Promise<number>>();
  expectTypeOf(peer.request("name")).toEqualTypeOf<Promise<string>>();
  peer.handle("add", async ([a, b]) => a + b);
  // @ts-expect-error no such method
  peer.request("subtract", [1, 2]);
  // @ts-expect-error the params are required
  peer.request("add");
  // @ts-expect-error the result is a number
  peer.handle("add", () => "three");
});

test("without one, anything goes", () => {
  const peer = {} as Peer;
  expectTypeOf(peer.request("any", [1, "a"], { timeout: 5 })).toEqualTypeOf<Promise<unknown>>();
  peer.handle("add", ([a, b]: [number, number]) => a + b);
});
