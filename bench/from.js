// Times a new workspace from a `default` that holds Pub/Sub's schema, beside an upload of that schema for each test.
// Usage: node bench/from.js [DATABASE], which is a file or a postgres:// URL. The default is in memory. Needs a build.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";
import { bodyOf } from "../test/support/api.js";
import { repoRoot, scratchFolder, spawnServer } from "../test/support/process.js";

const ROUNDS = 100;
const PUBSUB = "google/pubsub/v1/pubsub.proto";
const google = join(repoRoot, "node_modules/google-proto-files");
const scratch = scratchFolder();
const set = join(scratch.path, "pubsub.binpb");
execFileSync(join(repoRoot, "node_modules/.bin/protoc"), [`-I${google}`, "--include_imports", `-o${set}`, PUBSUB]);
const descriptors = readFileSync(set);
scratch.remove();

const db = process.argv[2] ? ["--db", process.argv[2]] : [];
const server = await spawnServer(["--proto", join(google, PUBSUB), "-I", google, "--generate", ...db]);
const ways = {
  "from default": () => server.workspace({ from: "default" }),
  async "an upload of descriptors"() {
    const workspace = await server.workspace();
    bodyOf(await workspace.post("/schemas", descriptors));
    return workspace;
  },
};

const rows = {};
try {
  for (const [name, make] of Object.entries(ways)) {
    const times = [];
    for (let round = 0; round < ROUNDS; round++) {
      const start = performance.now();
      const workspace = await make();
      times.push(performance.now() - start);
      const headers = { "workspace-id": workspace.id, "content-type": "application/json" };
      const topic = bodyOf(await server.post("/google.pubsub.v1.Publisher/GetTopic", {}, headers));
      if (!topic.name) throw new Error(`A workspace made by ${name} lacks the schema`);
      await workspace.delete();
    }
    times.sort((left, right) => left - right);
    const at = (share) => Number(times[Math.floor(share * (ROUNDS - 1))].toFixed(1));
    rows[name] = { median: at(0.5), p95: at(0.95) };
  }
} finally {
  await server.stop();
}
console.log(`Node ${process.version} on ${cpus()[0].model}. In milliseconds:`);
console.table(rows);
