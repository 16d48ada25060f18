import { fork } from "node:child_process";
import { once } from "node:events";
import { seeded } from "./random.js";
import { typicalTimes } from "./report.js";

const SLICE_MS = 30;

async function timeSlice(task) {
  const start = performance.now();
  let count = 0;
  do {
    const work = task();
    if (work instanceof Promise) await work;
    count++;
  } while (performance.now() - start < SLICE_MS);
  return (performance.now() - start) / count;
}

/**
 * Times each contender's tasks in shuffled slices, and gives `times[task][contender]`, the `typicalTimes` in milliseconds.
 * A contender is a function that checks its results and returns its tasks by name. Each runs in a copy of the calling
 * script, where this function serves it and never returns.
 */
export async function race(contenders, { rounds = 21, warmRounds = 6 } = {}) {
  if (process.env.CONTENDER) {
    const tasks = await contenders[process.env.CONTENDER]();
    process
      .on("message", async (name) => process.send(await timeSlice(tasks[name])))
      .on("disconnect", () => process.exit());
    process.send(Object.keys(tasks));
    return new Promise(() => {});
  }
  const { shuffled } = seeded(13);
  const runners = [];
  for (const name of Object.keys(contenders)) {
    const child = fork(process.argv[1], process.argv.slice(2), { env: { ...process.env, CONTENDER: name } });
    child.on("exit", (code) => code && process.exit(code));
    runners.push({ name, child, tasks: (await once(child, "message"))[0] });
  }
  const samples = Object.fromEntries(runners.flatMap(({ tasks }) => tasks.map((task) => [task, {}])));
  for (const { name, tasks } of runners) for (const task of tasks) samples[task][name] = [];
  for (let round = -warmRounds; round < rounds; round++) {
    for (const [task, byName] of Object.entries(samples)) {
      for (const { name, child } of shuffled(runners.filter(({ tasks }) => tasks.includes(task)))) {
        child.send(task);
        const [elapsed] = await once(child, "message");
        if (round >= 0) byName[name].push(elapsed);
      }
    }
  }
  for (const { child } of runners) child.disconnect();
  return Object.fromEntries(Object.entries(samples).map(([task, byName]) => [task, typicalTimes(byName)]));
}
