import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

const minutes = (count) => count * 60_000;

/** The files of the main suite whose subject depends on the store. They run again on PostgreSQL. */
const STORE_SUITE = [
  "test/calling/{calls,routing}.test.js",
  "test/checking/{explain,log,verdicts,verify,writing-aids}.test.js",
  "test/files/export.test.js",
  "test/limits/limits.test.js",
  "test/mocking/{data,effects,emulate,mocks,state,streams}.test.js",
  "test/onc/{calls,schemas}.test.js",
  "test/schemas/schemas.test.js",
  "test/server/{from,upgrade,workspaces}.test.js",
];
const MAIN_SUITE =
  "test/{calling,checking,expressions,files,mocking,onc,schemas,server,structure,switching,tooling}/*.test.js";
/** Of those folders, the files that start a process for most tests, or compare thousands of cases. */
const SLOW_SUITE = [
  "test/checking/crashes.test.js",
  "test/files/{files,fuzz,watch}.test.js",
  "test/schemas/{folders,imports-random,rules-differential}.test.js",
  "test/server/serve.test.js",
  "test/structure/{layers,shapes}.test.js",
  "test/switching/{convert,convert-cli,convert-fuzz}.test.js",
  "test/tooling/{run,types}.test.js",
];
const WITH_POSTGRES = { globalSetup: "test/hosting/global-setup.js" };

function project(name, include, timeoutMs, settings) {
  return {
    test: {
      name,
      include,
      maxConcurrency: 50,
      testTimeout: timeoutMs,
      hookTimeout: timeoutMs,
      expect: { poll: { timeout: 15_000, interval: 20 } },
      ...settings,
    },
  };
}

export default defineConfig({
  test: {
    globalSetup: "test/support/build-first.js",
    // On two cores Vitest would take one, though tests mostly wait for a server.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    projects: [
      project("main", [MAIN_SUITE], minutes(1), { exclude: SLOW_SUITE }),
      project("slow", SLOW_SUITE, minutes(1)),
      // These start a process for nearly every test, or fill its memory, which is too slow for the main suite.
      project("limits", ["test/limits/*.test.js"], minutes(1)),
      project("interop", ["test/interop/*.test.js"], minutes(3)),
      project("browser", ["test/browser/*.test.js"], minutes(2)),
      project("postgres", STORE_SUITE, minutes(1), WITH_POSTGRES),
      project("hosting", ["test/hosting/*.test.js"], minutes(3), WITH_POSTGRES),
      project("peers", ["test/peers/*.test.js"], minutes(5)),
      project("kits", ["test/kits/*.test.js"], minutes(10), { globalSetup: "test/kits/global-setup.js" }),
      project("package", ["test/package/*.test.js"], minutes(20), { globalSetup: "test/package/global-setup.js" }),
    ],
  },
});
