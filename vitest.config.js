import { defineConfig } from "vitest/config";

const minutes = (count) => count * 60_000;

function project(name, include, timeoutMs) {
  return {
    test: {
      name,
      include,
      maxConcurrency: 50,
      testTimeout: timeoutMs,
      hookTimeout: timeoutMs,
      expect: { poll: { timeout: 15_000, interval: 20 } },
    },
  };
}

export default defineConfig({
  test: {
    projects: [
      project("main", ["test/*.test.js"], minutes(1)),
      project("interop", ["test/interop/*.test.js"], minutes(3)),
      project("package", ["test/package/*.test.js"], minutes(20)),
    ],
  },
});
