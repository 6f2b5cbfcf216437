import { defineConfig } from "vitest/config";

const minutes = (count) => count * 60_000;

/** The files of the main suite whose subject depends on the store. They run again on PostgreSQL. */
const STORE_SUITE = [
  "test/calling/{calls,routing}.test.js",
  "test/checking/{explain,log,verdicts,verify}.test.js",
  "test/files/export.test.js",
  "test/limits/limits.test.js",
  "test/mocking/{data,effects,emulate,mocks,state,streams}.test.js",
  "test/schemas/schemas.test.js",
  "test/server/{upgrade,workspaces}.test.js",
];
const MAIN_SUITE =
  "test/{calling,checking,expressions,files,mocking,schemas,server,structure,switching,tooling}/*.test.js";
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
    projects: [
      project("main", [MAIN_SUITE], minutes(1)),
      // These start a process for nearly every test, or fill its memory, which is too slow for the main suite.
      project("limits", ["test/limits/*.test.js"], minutes(1)),
      project("interop", ["test/interop/*.test.js"], minutes(3)),
      project("browser", ["test/browser/*.test.js"], minutes(2)),
      project("postgres", STORE_SUITE, minutes(1), WITH_POSTGRES),
      project("hosting", ["test/hosting/*.test.js"], minutes(3), WITH_POSTGRES),
      project("peers", ["test/peers/*.test.js"], minutes(5)),
      project("package", ["test/package/*.test.js"], minutes(20), { globalSetup: "test/package/global-setup.js" }),
    ],
  },
});
