// Here nothing is pinned: the servers and h2load share the machine's cores, and the rate is by the clock.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { frame } from "../../test/support/grpc.js";
import { run, scratchFolder } from "../../test/support/process.js";
import { DEFAULT_LOAD } from "../load.js";
import { loadInTurns, warmUp, withServers } from "../measure.js";
import { stubwire } from "../peers/stubwire.js";
import { printRates } from "../report.js";
import { lookups } from "../work.js";

const CALLS_PER_ROUND = 60_000;

/** It sends one request again and again, and reads no status: the server's counts show that all matched. */
async function h2load({ endpoint, method, exchanges: [{ request, workspace }] }, { calls }) {
  const folder = scratchFolder();
  const body = join(folder.path, "request");
  writeFileSync(body, frame(request));
  const headers = ["content-type: application/grpc", "te: trailers", `workspace-id: ${workspace}`];
  const flags = [`-n${calls}`, `-c${DEFAULT_LOAD.connections}`, `-m${DEFAULT_LOAD.streams}`, "-d", body];
  const command = ["h2load", ...flags, ...headers.flatMap((header) => ["-H", header]), `http://${endpoint}${method}`];
  const { stdout, stderr } = await run(command).finally(folder.remove);
  assert.ok(stdout.includes(`${calls} succeeded`), stdout + stderr);
  return { calls, rate: Number(/([\d.]+) req\/s/.exec(stdout)[1]) };
}

export const workers = {
  title: "Workers, on cores that are shared with h2load",
  run() {
    const work = lookups(500);
    const contenders = [1, 2].map((count) => ({
      name: `--workers ${count}`,
      peer: stubwire,
      work: { ...work, workers: count },
    }));
    return withServers(contenders, async (running) => {
      for (const each of running) await warmUp(each);
      const results = await loadInTurns(running, { calls: CALLS_PER_ROUND }, h2load);
      printRates(running.map(({ name }, index) => ({ name, rates: results[index].map(({ rate }) => rate) })));
    });
  },
};
