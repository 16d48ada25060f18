// Graphs and changes of the state that Immer and MobX manage.

import { enableMapSet, produce } from "immer";
import { makeAutoObservable, observable, runInAction } from "mobx";
import { ChangeDecoder, ChangeEncoder, decodeGraph, encodeGraph } from "snugpack/graph";
import { expect, test } from "vitest";
import { assertSameGraph } from "../support/graphs.js";
import { thrownBy } from "../support/helpers.js";

enableMapSet();

const makeState = () => ({ users: new Map([["ann", { n: 1 }]]), tags: new Set(["a", { n: 1 }]), list: [{ id: 1 }] });

function edit(state) {
  state.users.get("ann").n++;
  state.users.set("bob", { n: 0 });
  state.tags.add("b");
  state.list.push({ id: 2 });
}

function expectSentWhole(state) {
  const [encoder, decoder, plain] = [new ChangeEncoder(), new ChangeDecoder(), makeState()];
  for (const step of [() => {}, edit]) {
    runInAction(() => step(state));
    step(plain);
    assertSameGraph(decodeGraph(encodeGraph(state)), plain);
    assertSameGraph(decoder.decode(encoder.encode(state)), plain);
  }
}

test("an Immer draft is sent with the contents of its Maps and Sets", () => {
  expect(produce(makeState(), expectSentWhole).users.size).toBe(2);
});

test("a MobX observable is sent with the contents of its Maps, Sets and arrays", () => {
  expectSentWhole(observable(makeState()));
});

test("a reader's copy that MobX has taken over refuses a change, and a snapshot replaces it", () => {
  class Counter {
    n = 1;
  }
  const options = { classes: { Counter } };
  const [encoder, decoder, state] = [new ChangeEncoder(options), new ChangeDecoder(options), new Counter()];
  makeAutoObservable(decoder.decode(encoder.encode(state)));
  state.n = 2;
  expect(thrownBy(() => decoder.decode(encoder.encode(state))).code).toBe("INVALID_ARGUMENT");
  expect(decoder.decode(encoder.snapshot())).toStrictEqual(state);
});
