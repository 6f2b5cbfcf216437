import { compare } from "../measure.js";
import { printTable, withSpread } from "../report.js";
import { lookups } from "../work.js";
import { bareAndOurs } from "./side-by-side.js";

const DELAY_MS = 100;

const SHAPES = {
  "10,000 sent at once": { connections: 100, streams: 100, durationMs: 0 },
  "500 kept waiting": { connections: 50, streams: 10, durationMs: 3000 },
};

export const delays = {
  title: `Calls that wait on a ${DELAY_MS} ms delay`,
  async run() {
    const { mocks, ...rest } = lookups(1);
    const contenders = bareAndOurs({
      ...rest,
      delayMs: DELAY_MS,
      mocks: mocks.map((mock) => ({ ...mock, delay_ms: DELAY_MS })),
    });
    const rows = [];
    for (const [label, shape] of Object.entries(SHAPES)) {
      const results = await compare(contenders, shape);
      rows.push([label, ...results.map(({ p99s }) => withSpread(p99s.map((ms) => ms - DELAY_MS)))]);
    }
    printTable(["p99 lateness at the client, ms", ...contenders.map(({ name }) => name)], rows);
  },
};
