// Tries Google's public APIs as schemas: uploads each, describes it with grpcurl, mocks every method and calls a few.
// Usage: node bench/schemas.js [FOLDER…], such as google/pubsub/v1. Needs a build, and test/interop/install-clients.js.
import { cpus } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { grpcurl, grpcurlStream, stdoutOf } from "../test/interop/clients.js";
import { apiFiles, apiFolders } from "../test/interop/google-proto-files.js";
import { bodyOf } from "../test/support/api.js";
import { spawnServer } from "../test/support/process.js";

const ALWAYS = ["google/pubsub/v1", "google/firestore/v1"];
const LARGEST = 8;
const SPREAD = 60;
const POLL_MS = 5;

const sizeOf = (files) => Object.values(files).reduce((sum, text) => sum + Buffer.byteLength(text), 0);

/** The same APIs on every run: the largest, and others evenly spaced through the alphabet. */
function sampleOfApis() {
  const all = apiFolders();
  const sizes = new Map(all.map((folder) => [folder, sizeOf(apiFiles(folder))]));
  const largest = all.toSorted((a, b) => sizes.get(b) - sizes.get(a)).slice(0, LARGEST);
  const spread = Array.from({ length: SPREAD }, (_, index) => all[Math.floor((index * all.length) / SPREAD)]);
  return [...new Set([...ALWAYS, ...spread, ...largest])];
}

/** Times `work`, and gives as `stallMs` the slowest /healthz meanwhile: how long other users had to wait. */
async function timed(server, work) {
  let [working, stallMs] = [true, 0];
  async function poll() {
    while (working) {
      const sentAt = performance.now();
      bodyOf(await server.get("/healthz"));
      stallMs = Math.max(stallMs, performance.now() - sentAt);
      await sleep(POLL_MS);
    }
  }
  async function measure() {
    const startedAt = performance.now();
    try {
      return { result: await work(), ms: performance.now() - startedAt };
    } finally {
      working = false;
    }
  }
  const [measured] = await Promise.all([measure(), poll()]);
  return { ...measured, stallMs };
}

/** Calls one method of each kind, and the last. */
async function callSome(workspace, methods) {
  const ofEachKind = new Map(methods.toReversed().map((each) => [each.kind, each]));
  for (const { method } of new Set([...ofEachKind.values(), ...methods.slice(-1)])) {
    const outcome = await grpcurlStream(workspace, method, [{}]);
    if (outcome.code !== 0 || outcome.responses.length !== 1) throw new Error(`${method}: ${JSON.stringify(outcome)}`);
  }
}

async function tryApi(server, folder) {
  const files = apiFiles(folder);
  // Encoded beforehand, so that this process's own work is not taken for a stall.
  const body = Buffer.from(JSON.stringify({ files }));
  const workspace = await server.workspace();
  try {
    const upload = await timed(server, async () => bodyOf(await workspace.post("/schemas", body)));
    const methods = upload.result.services.flatMap((service) => service.methods);
    const describe = await timed(server, async () => stdoutOf(await grpcurl(workspace, ["describe"])));
    const mock = await timed(server, () => workspace.mock(methods.map(({ method }) => ({ method, response: {} }))));
    const call = await timed(server, () => callSome(workspace, methods));
    const steps = Object.entries({ upload, describe, mock, call });
    return {
      files: Object.keys(files).length,
      KiB: Math.round(sizeOf(files) / 1024),
      methods: methods.length,
      ...Object.fromEntries(
        steps.map(([name, { ms, stallMs }]) => [name, `${Math.round(ms)} (${Math.round(stallMs)})`]),
      ),
    };
  } finally {
    await workspace.delete();
  }
}

const folders = process.argv.length > 2 ? process.argv.slice(2) : sampleOfApis();
const results = {};
const server = await spawnServer();
try {
  for (const folder of folders) {
    try {
      results[folder] = await tryApi(server, folder);
    } catch (error) {
      console.error(`${folder} failed: ${error.message}`);
      process.exitCode = 1;
    }
  }
} finally {
  await server.stop();
}

console.log(`Node ${process.version} on ${cpus()[0].model}`);
console.log("Milliseconds for each step, and in brackets for the slowest /healthz during it");
console.table(results);
console.log(`${Object.keys(results).length} of ${folders.length} APIs passed`);
