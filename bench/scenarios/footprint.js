import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { frame, rawCall } from "../../test/support/grpc.js";
import { repoRoot, run } from "../../test/support/process.js";
import { pinned } from "../cores.js";
import { applyLoad } from "../load.js";
import { stubwire } from "../peers/stubwire.js";
import { printTable, withSpread } from "../report.js";
import { lookups } from "../work.js";

const LIBRARIES = ["@grpc/grpc-js", "protobufjs", "@grpc/reflection", "fastify", "better-sqlite3"];
const START_ROUNDS = 11;

async function timeLibraries() {
  const began = performance.now();
  await run(
    pinned("server", [process.execPath, "--eval", `for (const name of ${JSON.stringify(LIBRARIES)}) require(name)`]),
    { cwd: repoRoot },
  );
  return performance.now() - began;
}

/** From the spawn, with a new database on disk, through a workspace and a mock, to the reply. */
async function timeFirstAnswer() {
  const began = performance.now();
  const server = await stubwire(lookups(1));
  const [{ request, workspace }] = server.exchanges;
  const { code } = await rawCall(server.endpoint, server.method, { "workspace-id": workspace }, frame(request));
  const elapsed = performance.now() - began;
  await server.stop();
  if (code !== 0) throw new Error(`The first call ended with code ${code}`);
  return elapsed;
}

export const start = {
  title: "Start to first answer",
  async run() {
    await timeFirstAnswer();
    const [libraries, ours] = [[], []];
    while (ours.length < START_ROUNDS) {
      libraries.push(await timeLibraries());
      ours.push(await timeFirstAnswer());
    }
    const ratios = ours.map((ms, round) => ms / libraries[round]);
    printTable(
      ["", "ms", "Ratio"],
      [
        ["loading the five main libraries", withSpread(libraries), "1"],
        ["Stubwire", withSpread(ours), withSpread(ratios, 2)],
      ],
    );
  },
};

export const memory = {
  title: "Resident memory, 500 mocks",
  async run() {
    const rows = [];
    for (const isTyped of [false, true]) {
      const server = await stubwire(lookups(500, { isTyped }));
      const mebibytes = (field) =>
        Math.round(Number(readFileSync(`/proc/${server.pid}/status`, "utf8").match(`${field}:\\s*(\\d+)`)[1]) / 1024);
      try {
        await sleep(2000);
        const idle = mebibytes("VmRSS");
        await applyLoad(server, { durationMs: 10_000 });
        rows.push([isTyped ? "typed" : "Struct", idle, mebibytes("VmHWM")]);
      } finally {
        await server.stop();
      }
    }
    printTable(["", "Idle, MiB", "Peak at full load, MiB"], rows);
  },
};
