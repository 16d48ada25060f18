// Times the entrants of a suite against each other, in rounds of short slices.

import { availableParallelism } from "node:os";
import { seeded } from "./random.js";

const SLICE_MS = 8;
const REWARM_MS = 24;
const MIN_ROUNDS = 5;
/** Engines go on optimizing for seconds, and a run of few workloads has short rounds. */
const WARM_UP = { rounds: 2, msPerEntrant: 600 };
const { shuffled } = seeded(13);

/** Starts a runner for each entrant, and prepares as many at a time as there are cores. */
async function startRunners(host, entrants, job) {
  const runners = [];
  for (const entrant of entrants) runners.push({ ...entrant, runner: await host.start(entrant.dist) });
  const waiting = runners.values();
  const prepareWaiting = async () => {
    for (const each of waiting) {
      each.checks = await each.runner.call("prepare", {
        ...job,
        contender: each.contender,
        operations: each.operations,
      });
    }
  };
  await Promise.all(Array.from({ length: availableParallelism() }, prepareWaiting));
  return runners;
}

/** A wrong result of ours ends the run. A peer with one sits out that workload, and the result says so. */
function runnersFor(runners, result, index, operation) {
  return runners.filter(({ name, role, operations, checks }) => {
    const fault = checks[index].faults[operation];
    if (fault && role === "ours") throw new Error(`${name} failed to ${operation} ${result.name}: ${fault}`);
    if (fault) result.faults[`${name} ${operation}`] = fault;
    return !fault && operations.includes(operation);
  });
}

/**
 * Races a new set of processes for about `seconds`, after they are warm. It adds to `results`, which has an item for each
 * of the job's workloads: `times[operation][entrant]` gets the ms for one pass in each round.
 */
export async function raceEntrants(host, entrants, job, results, seconds) {
  const runners = await startRunners(host, entrants, job);
  const heats = results.flatMap((result, index) => {
    result.recordCount = runners[0].checks[index].recordCount;
    for (const { name, checks } of runners) result.sizes[name] = checks[index].size;
    return Object.entries(result.times).map(([operation, times]) => ({
      task: `${operation} ${result.name}`,
      times,
      starters: runnersFor(runners, result, index, operation),
    }));
  });

  async function runRounds(minRounds, minMs, record) {
    const deadline = performance.now() + minMs;
    for (let round = 0; round < minRounds || performance.now() < deadline; round++) {
      // In a fixed order, a process's major collections would fall on the same workload in every round, and its
      // background threads would always slow the same contender.
      for (const { task, times, starters } of shuffled(heats)) {
        for (const { name, runner } of shuffled(starters)) {
          if (host.discardsCode) await runner.call("time", task, REWARM_MS);
          record(times, name, await runner.call("time", task, SLICE_MS));
        }
      }
    }
  }

  await runRounds(WARM_UP.rounds, WARM_UP.msPerEntrant * runners.length, () => {});
  await runRounds(MIN_ROUNDS, seconds * 1000, (times, name, elapsed) => {
    times[name] ??= [];
    times[name].push(elapsed);
  });
  for (const { runner } of runners) await runner.close();
}
