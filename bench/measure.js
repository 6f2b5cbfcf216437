import assert from "node:assert/strict";
import { applyLoad } from "./load.js";

const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 7);
const ROUND_MS = 1500;
const WARM_UP_MS = 3000;

/**
 * Loads each contender in interleaved rounds, and gives `{name, rates, p99s}` for each, with a value for each round.
 *
 * A contender is `{name, peer, work}`. `peer(work)` starts a server and gives
 * `{endpoint, method, exchanges, stop(), callCount?(), warmUpMs?}`.
 */
export async function compare(contenders, shape = { durationMs: ROUND_MS }) {
  const running = [];
  try {
    for (const { name, peer, work } of contenders)
      running.push({ name, server: await peer(work), rates: [], p99s: [], calls: 0 });
    for (const each of running)
      each.calls += (await applyLoad(each.server, { ...shape, durationMs: each.server.warmUpMs ?? WARM_UP_MS })).calls;
    for (let round = 0; round < ROUNDS; round++) {
      // Taking turns, in alternating order, spreads the machine's drift evenly.
      for (const each of round % 2 ? running.toReversed() : running) {
        const { calls, rate, p99Ms } = await applyLoad(each.server, shape);
        each.calls += calls;
        each.rates.push(rate);
        each.p99s.push(p99Ms);
        // What a server put off must not be done in the next one's time.
        await each.server.settle?.();
      }
    }
    for (const { name, server, calls } of running) {
      if (server.callCount) assert.equal(await server.callCount(), calls, `${name} miscounted its calls`);
    }
    return running.map(({ name, rates, p99s }) => ({ name, rates, p99s }));
  } finally {
    await Promise.all(running.map(({ server }) => server.stop()));
  }
}
