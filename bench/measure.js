import assert from "node:assert/strict";
import { applyLoad } from "./load.js";

export const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 7);
/** Long enough that each round has its share of log writes and full collections. */
const ROUND_SECONDS = 3;
/** While others warm up, V8 may drop an idle server's compiled code. */
const ROUNDS_LEFT_OUT = 3;
const WARM_UP_MS = 3000;
/** Time for every load generator to read its requests. */
const READY_MS = 1500;

/**
 * Starts each contender's server, runs `measure` on them all, and checks that they counted its calls.
 *
 * A contender is `{name, peer, work}`. `peer(work)` starts a server and gives
 * `{endpoint, method, exchanges, pid, stop(), callCount?(), warmUpMs?}`. `measure` gets `{name, server, load(shape)}`s.
 */
export async function withServers(contenders, measure) {
  const running = [];
  try {
    for (const { name, peer, work } of contenders) {
      const each = { name, server: await peer(work), calls: 0 };
      each.load = async (shape, apply = applyLoad) => {
        const result = await apply(each.server, shape);
        each.calls += result.calls;
        return result;
      };
      running.push(each);
    }
    const results = await measure(running);
    for (const { name, server, calls } of running) {
      if (server.callCount) assert.equal(await server.callCount(), calls, `${name} miscounted its calls`);
    }
    return results;
  } finally {
    await Promise.all(running.map(({ server }) => server.stop()));
  }
}

export const warmUp = ({ server, load }) => load({ durationMs: server.warmUpMs ?? WARM_UP_MS });

/** Calls for each second of processor time, between two samples. */
export const rateBetween = (from, to) => ((to.calls - from.calls) * 1000) / (to.cpuMs - from.cpuMs);

/**
 * Loads them all at once on their one core, so that the machine's drift hits all alike. Gives `{name, rates}` for each,
 * with its calls for each second of its own processor time in each round.
 */
export async function loadTogether(running) {
  const shape = { durationMs: (ROUNDS_LEFT_OUT + ROUNDS) * ROUND_SECONDS * 1000, startAtMs: Date.now() + READY_MS };
  return Promise.all(
    running.map(async ({ name, load }) => {
      const ends = (await load(shape)).samples.filter((_, second) => second % ROUND_SECONDS === 0);
      const rates = ends.slice(1).map((end, round) => rateBetween(ends[round], end));
      return { name, rates: rates.slice(ROUNDS_LEFT_OUT) };
    }),
  );
}

export function compare(contenders) {
  return withServers(contenders, async (running) => {
    for (const each of running) await warmUp(each);
    return loadTogether(running);
  });
}

/** For what is measured by the clock: they take turns, in alternating order. Gives each one's results. */
export async function loadInTurns(running, shape, apply) {
  const results = new Map(running.map((each) => [each, []]));
  for (let round = 0; round < ROUNDS; round++) {
    for (const each of round % 2 ? running.toReversed() : running) {
      results.get(each).push(await each.load(shape, apply));
      // What a server put off must not be done in the next one's time.
      await each.server.settle?.();
    }
  }
  return [...results.values()];
}

/** For servers with many threads, which would take most of a core that all share. Gives what `compare` does. */
export function compareInTurns(contenders) {
  return withServers(contenders, async (running) => {
    for (const each of running) await warmUp(each);
    // The first second is left out: the server has been idle.
    const results = await loadInTurns(running, { durationMs: ROUND_SECONDS * 1000 });
    const rateOf = ({ samples }) => rateBetween(samples[1], samples.at(-1));
    return running.map(({ name }, index) => ({ name, rates: results[index].map(rateOf) }));
  });
}
