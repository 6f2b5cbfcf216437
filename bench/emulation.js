// Counts the resources of Google's public APIs that emulation can create and then get.
// Usage: node bench/emulation.js [FOLDER…], such as google/pubsub/v1. Needs a build.
import { apiFolders } from "../test/interop/google-proto-files.js";
import { roundTripsOf } from "../test/interop/round-trip.js";
import { spawnServer } from "../test/support/process.js";

const folders = process.argv.length > 2 ? process.argv.slice(2) : apiFolders();
const outcomes = [];
const server = await spawnServer();
try {
  for (const folder of folders) {
    try {
      for (const outcome of await roundTripsOf(folder, server)) {
        outcomes.push(outcome);
        if (outcome.problem) console.log(`${outcome.method}: ${outcome.problem}`);
      }
    } catch (error) {
      console.error(`${folder} could not be tried: ${error.message}`);
      process.exitCode = 1;
    }
  }
} finally {
  await server.stop();
}
const made = outcomes.filter(({ problem }) => !problem).length;
const share = ((100 * made) / outcomes.length).toFixed(1);
console.log(`${made} of ${outcomes.length} resources (${share}%) in ${folders.length} API folders made the round trip`);
