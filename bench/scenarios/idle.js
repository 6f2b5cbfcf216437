import { setTimeout as sleep } from "node:timers/promises";
import { rateBetween, warmUp, withServers } from "../measure.js";
import { bareGrpcJs } from "../peers/bare-servers.js";
import { stubwire } from "../peers/stubwire.js";
import { printTable } from "../report.js";
import { lookups } from "../work.js";

const IDLE_MS = 60_000;
const SECONDS = 8;
const SPANS = [1, 2, 3];

export const idle = {
  title: "The first seconds of load after a minute idle",
  run() {
    const work = lookups(500);
    const contenders = [
      { name: "bare grpc-js", peer: bareGrpcJs, work },
      { name: "Stubwire", peer: stubwire, work },
    ];
    return withServers(contenders, async (running) => {
      for (const each of running) await warmUp(each);
      await sleep(IDLE_MS);
      const rows = [];
      for (const { name, load } of running) {
        const { samples } = await load({ durationMs: SECONDS * 1000 });
        const steady = rateBetween(samples[SECONDS / 2], samples[SECONDS]);
        rows.push([name, ...SPANS.map((span) => (steady / rateBetween(samples[0], samples[span])).toFixed(2))]);
      }
      printTable(["Cost of a call, against seconds 5 to 8", ...SPANS.map((span) => `First ${span} s`)], rows);
    });
  },
};
