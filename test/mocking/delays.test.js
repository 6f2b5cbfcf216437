import { expect, test } from "vitest";
import { resolveLimits } from "../../src/base/limits.js";
import { seededRandom } from "../../src/base/random.js";
import { compileDelay } from "../../src/engine/replies/steps/wait.js";
import { sharedServer, workspaceWithMocks } from "../support/server.js";

const server = sharedServer();
const M = "/a.S/M";

function sortedDraws(spec, limits) {
  const [delay, random] = [compileDelay(spec, "", resolveLimits(limits)), seededRandom(1)];
  return Float64Array.from({ length: 20_000 }, () => delay(random)).sort();
}

test("a range is drawn evenly", () => {
  const draws = sortedDraws({ min: 100, max: 200 });
  expect([draws[0], draws[10_000], draws[19_999]].map((ms) => Math.round(ms / 5) * 5)).toEqual([100, 150, 200]);
});

test("a log-normal delay has its percentiles, and never passes the limit", () => {
  const draws = sortedDraws({ p50: 20, p99: 400 }, { maxDelayMs: 500 });
  expect(draws[10_000] / 20).toBeCloseTo(1, 1);
  expect(Math.abs(draws[19_800] / 400 - 1)).toBeLessThan(0.1);
  expect(draws[19_999]).toBe(500);
});

test("with a seed, each call waits at least the delay that the seed gives it", async () => {
  const workspace = await workspaceWithMocks(server, M, [{ delay_ms: { min: 0, max: 200 } }], { seed: 3 });
  for (const use of [1, 2, 3, 4]) {
    await workspace.call(M);
    expect((await workspace.requests())[0].duration_ms).toBeGreaterThanOrEqual(
      200 * seededRandom("reply", 3, 1, use)(),
    );
  }
});

test.each([
  [{ min: 5, max: 1 }, "min must not be above max"],
  [{ p50: 5, p99: 1 }, "p50 must not be above p99"],
  [{ p50: 5 }, "p99 is required"],
  [{ min: 0, max: 600_001 }, "--max-delay-ms"],
  ["1s", "a number of at least 0 or an object"],
])("%j is refused", async (delay_ms, message) => {
  expect((await (await server.workspace()).post("/mocks", { method: M, delay_ms })).body.error.message).toContain(
    message,
  );
});
