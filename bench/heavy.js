// Puts heavy and legal uses on a server with default flags and a small heap: each alone, and then all at once.
// It fails if the server dies, if a quiet workspace gets a wrong answer, or if a refusal names no limit.
// Usage: node bench/heavy.js [WORDS…], where the words pick uses by name. Needs a build.
import assert from "node:assert/strict";
import { fork } from "node:child_process";
import { once } from "node:events";
import { cpus } from "node:os";
import { join } from "node:path";
import { GrpcClient } from "../test/support/grpc.js";
import { cappedCli } from "../test/support/heap.js";
import { metricsOf } from "../test/support/metrics.js";
import { scratchFolder, spawnServer } from "../test/support/process.js";
import { USES } from "./heavy/uses.js";

const HEAP_MIB = 256;
const TIME_LIMIT_MS = 15 * 60_000;
const [UNIMPLEMENTED, VERIFICATION_FAILED] = [12, 417];

/** The limit that a refusal names; undefined for a success, a miss or a failed verification. */
function limitNamedBy({ status, text, code, message }) {
  if (status < 300 || status === VERIFICATION_FAILED || code === 0 || code === UNIMPLEMENTED) return undefined;
  const [flag] = /--max-[a-z-]+/.exec(text ?? message) ?? [];
  assert.ok(flag, `A refusal names no limit: ${status ?? code} ${text ?? message}`);
  return flag;
}

async function runUse(name) {
  const client = new GrpcClient(server.grpcEndpoint, undefined, { "grpc-node.max_session_memory": 4096 });
  const created = await server.workspace();
  try {
    const outcomes = await USES[name]({ ...created, ...client.withMetadata({ "workspace-id": created.id }) });
    return outcomes.flatMap((outcome) => limitNamedBy(outcome) ?? []);
  } catch (error) {
    // A step that the rest depends on was refused.
    return [limitNamedBy({ message: error.stack })];
  } finally {
    client.close();
    await created.delete();
  }
}

async function quietSince() {
  quiet.send("report");
  return (await once(quiet, "message"))[0];
}

async function measure(title, names) {
  await quietSince();
  const startedAt = performance.now();
  const limits = new Set((await Promise.all(names.map(runUse))).flat());
  const seconds = ((performance.now() - startedAt) / 1000).toFixed(1);
  const { waits, wrong } = await quietSince();
  assert.deepEqual(wrong, [], `During "${title}", the quiet workspace got wrong answers`);
  waits.sort((left, right) => left - right);
  const [p99, worst] = [waits[Math.floor(waits.length * 0.99)], waits.at(-1)].map(Math.round);
  console.log(`| ${[title, seconds, waits.length, p99, worst, [...limits].join(", ")].join(" | ")} |`);
}

const words = process.argv.slice(2);
const chosen = Object.keys(USES).filter((name) => words.length === 0 || words.some((word) => name.includes(word)));
const folder = scratchFolder();
const server = await spawnServer(["--db", join(folder.path, "heavy.db")], {
  cli: cappedCli(HEAP_MIB),
  // This script is busy for so long at a time that it would reuse connections which the server has closed.
  headers: { connection: "close" },
});
const quiet = fork(join(import.meta.dirname, "heavy/quiet.js"), [server.httpUrl, server.grpcEndpoint]);
setTimeout(() => server.stop("SIGKILL"), TIME_LIMIT_MS).unref();
try {
  await once(quiet, "message");
  console.log(`Node ${process.version} on ${cpus().length} cores of ${cpus()[0].model}\n`);
  console.log("| Use | Seconds | Quiet calls | p99, ms | Worst, ms | Refused by |\n|---|---|---|---|---|---|");
  for (const name of chosen) await measure(name, [name]);
  if (words.length === 0 || words.includes("together")) await measure("all together", Object.keys(USES));
  assert.equal((await metricsOf(server)).stubwire_errors_total, 0);
} catch (error) {
  console.error(server.output());
  throw error;
} finally {
  quiet.kill();
  await server.stop();
  folder.remove();
}
