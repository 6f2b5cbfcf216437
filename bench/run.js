// Runs the scenarios named on the command line, or all. Linux only.
// docs/reference/performance.md has the method and settings.
import { writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { chart } from "./chart.js";
import { coreIds } from "./cores.js";
import { DEFAULT_LOAD } from "./load.js";
import { delays } from "./scenarios/delays.js";
import { memory, restart, start } from "./scenarios/footprint.js";
import { idle } from "./scenarios/idle.js";
import { manyMocks, manyWorkspaces, misses, patterns } from "./scenarios/scale.js";
import { peers, streams, struct, typed } from "./scenarios/side-by-side.js";
import { watch } from "./scenarios/watch.js";
import { workers } from "./scenarios/workers.js";

const scenarios = {
  struct,
  typed,
  peers,
  workers,
  streams,
  mocks: manyMocks,
  workspaces: manyWorkspaces,
  patterns,
  misses,
  delays,
  idle,
  start,
  restart,
  memory,
  watch,
};
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(scenarios);
const unknown = names.find((name) => !Object.hasOwn(scenarios, name));
if (unknown) throw new Error(`No scenario is named ${unknown}; there are ${Object.keys(scenarios).join(", ")}`);

console.log(
  `Node ${process.version} on ${cpus()[0].model}; server on core ${coreIds.server}, load on core ${coreIds.load}`,
);
console.log(
  `${DEFAULT_LOAD.connections} connections × ${DEFAULT_LOAD.streams} calls, on loopback. Figures are median (lowest–highest).`,
);
const charted = {};
for (const name of names) {
  const { title, run } = scenarios[name];
  console.log(`\n### ${title}\n`);
  const results = await run();
  if (results) charted[title] = results;
}
if (process.env.BENCH_CHART) writeFileSync(process.env.BENCH_CHART, chart(charted));
