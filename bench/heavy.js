// Puts heavy and legal uses on a server with default flags and a small heap: each alone, and then all at once.
// It fails if the server dies, if a quiet workspace gets a wrong answer, or if a refusal names no limit.
// Usage: node bench/heavy.js [WORDS…], where the words pick uses by name. Needs a build.
import assert from "node:assert/strict";
import { fork } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";
import { GrpcClient } from "../test/support/grpc.js";
import { cappedCli } from "../test/support/heap.js";
import { metricsOf } from "../test/support/metrics.js";
import { scratchFolder, spawnServer } from "../test/support/process.js";
import { reloadsOf, USES } from "./heavy/uses.js";

const HEAP_MIB = Number(process.env.BENCH_HEAP_MIB ?? 256);
const TIME_LIMIT_MS = 15 * 60_000;
const [UNIMPLEMENTED, VERIFICATION_FAILED] = [12, 417];

/** The limit that a refusal names; undefined for a success, a miss or a failed verification. */
function limitNamedBy({ status, text, code, message }) {
  if (status < 300 || status === VERIFICATION_FAILED || code === 0 || code === UNIMPLEMENTED) return undefined;
  const [flag] = /--max-[a-z-]+/.exec(text ?? message) ?? [];
  assert.ok(flag, `A refusal names no limit: ${status ?? code} ${text ?? message}`);
  return flag;
}

async function runUse(server, use) {
  const client = new GrpcClient(server.grpcEndpoint, undefined, { "grpc-node.max_session_memory": 4096 });
  const made = [];
  async function newWorkspace() {
    const created = await server.workspace();
    made.push(created);
    return { ...created, ...client.withMetadata({ "workspace-id": created.id }) };
  }
  try {
    return (await use(await newWorkspace(), newWorkspace)).flatMap((outcome) => limitNamedBy(outcome) ?? []);
  } catch (error) {
    // A step that the rest depends on was refused.
    return [limitNamedBy({ message: error.stack })];
  } finally {
    client.close();
    for (const workspace of made) await workspace.delete();
  }
}

async function measure(server, quiet, title, uses) {
  async function seenSince() {
    quiet.send("report");
    return (await once(quiet, "message"))[0];
  }
  await seenSince();
  const limits = new Set((await Promise.all(uses.map((use) => runUse(server, use)))).flat());
  const { waits, wrong } = await seenSince();
  assert.deepEqual(wrong, [], `During "${title}", the quiet workspace got wrong answers`);
  waits.sort((left, right) => left - right);
  const [p99, worst] = [waits[Math.floor(waits.length * 0.99)], waits.at(-1)].map(Math.round);
  console.log(
    `| ${[title, waits.length, p99, worst, [...limits].map((flag) => `\`${flag}\``).join(", ")].join(" | ")} |`,
  );
}

/** `rowsFor` gives the uses of each row, by its title. */
async function onNewServer(flags, rowsFor) {
  const server = await spawnServer(["--db", join(folder.path, `${flags.length}.db`), ...flags], {
    cli: cappedCli(HEAP_MIB),
    // This script is busy for so long at a time that it would reuse connections which the server has closed.
    headers: { connection: "close" },
  });
  const quiet = fork(join(import.meta.dirname, "heavy/quiet.js"), [server.httpUrl, server.grpcEndpoint]);
  setTimeout(() => server.stop("SIGKILL"), TIME_LIMIT_MS).unref();
  try {
    await once(quiet, "message");
    for (const [title, uses] of Object.entries(rowsFor(server)))
      if (words.length === 0 || words.some((word) => title.includes(word)))
        await measure(server, quiet, title, [uses].flat());
    assert.equal((await metricsOf(server)).stubwire_errors_total, 0);
  } catch (error) {
    console.error(server.output());
    throw error;
  } finally {
    quiet.kill();
    await server.stop();
  }
}

const words = process.argv.slice(2);
const folder = scratchFolder();
try {
  console.log(
    `Node ${process.version} on ${cpus().length} cores of ${cpus()[0].model}, with a heap of ${HEAP_MIB} MiB\n`,
  );
  console.log("| Use | Quiet calls | p99, ms | Worst, ms | Refused by |\n|---|---|---|---|---|");
  const watched = join(folder.path, "mocks.json");
  writeFileSync(watched, "[]");
  await onNewServer(["--mocks", watched, "--watch"], (server) => reloadsOf(watched, server));
  await onNewServer([], () => ({ ...USES, "all together, without the reload": Object.values(USES) }));
} finally {
  folder.remove();
}
