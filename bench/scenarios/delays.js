import { loadInTurns, warmUp, withServers } from "../measure.js";
import { printTable, withSpread } from "../report.js";
import { lookups } from "../work.js";
import { bareAndOurs } from "./side-by-side.js";

const DELAY_MS = 100;

const SHAPES = {
  "2,000 a second": { rate: 2000, durationMs: 2000 },
  "10,000 sent at once": { connections: 100, streams: 100, durationMs: 0 },
};

export const delays = {
  title: `Calls that wait on a ${DELAY_MS} ms delay`,
  run() {
    const { mocks, ...rest } = lookups(1);
    const work = { ...rest, delayMs: DELAY_MS, mocks: mocks.map((mock) => ({ ...mock, delay_ms: DELAY_MS })) };
    return withServers(bareAndOurs(work), async (running) => {
      for (const each of running) await warmUp(each);
      const rows = [];
      for (const [label, shape] of Object.entries(SHAPES)) {
        const results = await loadInTurns(running, shape);
        const lateness = results.map((rounds) => rounds.map(({ p99Ms }) => p99Ms - DELAY_MS));
        rows.push([label, ...lateness.map((values) => withSpread(values, 1))]);
      }
      printTable(["p99 lateness at the client, ms", ...running.map(({ name }) => name)], rows);
    });
  },
};
