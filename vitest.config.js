import { defineConfig } from "vitest/config";

const minutes = (count) => count * 60_000;

/** The files of the main suite whose subject depends on the store. They run again on PostgreSQL. */
const STORE_SUITE =
  "test/{calls,explain,export,limits,log,mocks,routing,schemas,state,streams,upgrade,verdicts,verify,workspaces}.test.js";
/** These start a process for nearly every test, or fill its memory, which is too slow for the main suite. */
const LIMITS_SUITE = "test/{client-limits,cost,isolation,limits,memory}.test.js";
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
    projects: [
      project("main", ["test/*.test.js"], minutes(1), { exclude: [LIMITS_SUITE] }),
      project("limits", [LIMITS_SUITE], minutes(1)),
      project("interop", ["test/interop/*.test.js"], minutes(3)),
      project("browser", ["test/browser/*.test.js"], minutes(2)),
      project("postgres", [STORE_SUITE], minutes(1), WITH_POSTGRES),
      project("hosting", ["test/hosting/*.test.js"], minutes(3), WITH_POSTGRES),
      project("peers", ["test/peers/*.test.js"], minutes(5)),
      project("package", ["test/package/*.test.js"], minutes(20), { globalSetup: "test/package/global-setup.js" }),
    ],
  },
});
