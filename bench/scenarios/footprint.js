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
const RESTARTS = 5;

async function callOnce({ endpoint, method, exchanges: [{ request, workspace }] }) {
  const { code } = await rawCall(endpoint, method, { "workspace-id": workspace }, frame(request));
  if (code !== 0) throw new Error(`The first call ended with code ${code}`);
}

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
  try {
    await callOnce(server);
    return performance.now() - began;
  } finally {
    await server.stop();
  }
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

export const restart = {
  title: "The first call after a restart, 100,000 mocks",
  async run() {
    const server = await stubwire(lookups(100_000));
    const times = [];
    try {
      while (times.length < RESTARTS) {
        const endpoint = await server.restart();
        const began = performance.now();
        await callOnce({ ...server, endpoint });
        times.push(performance.now() - began);
      }
    } finally {
      await server.stop();
    }
    console.log(`${withSpread(times)} ms`);
  },
};

export const memory = {
  title: "Resident memory",
  async run() {
    const rows = [];
    const works = {
      "500 mocks": lookups(500),
      "500 typed mocks": lookups(500, { isTyped: true }),
      "90,000 mocks": lookups(90_000),
    };
    for (const [name, work] of Object.entries(works)) {
      const server = await stubwire(work);
      const mebibytes = (field) =>
        Math.round(Number(readFileSync(`/proc/${server.pid}/status`, "utf8").match(`${field}:\\s*(\\d+)`)[1]) / 1024);
      try {
        await sleep(2000);
        const idle = mebibytes("VmRSS");
        await applyLoad(server, { durationMs: work.mocks.length > 500 ? 30_000 : 10_000 });
        rows.push([name, idle, mebibytes("VmHWM")]);
      } finally {
        await server.stop();
      }
    }
    printTable(["", "Idle, MiB", "Peak, with full load, MiB"], rows);
  },
};
