import { performance } from "node:perf_hooks";
import { afterEach, describe, expect, test, vi } from "vitest";

afterEach(() => vi.restoreAllMocks());

/** A machine whose time of day is `origin` at tick 0. Reading it takes 1 µs, and `stall(tick)` more. */
async function clockOn(origin, stall) {
  let ticks = 0;
  vi.resetModules();
  const clock = await import("../../src/base/clock.js");
  vi.spyOn(performance, "now").mockImplementation(() => ticks);
  vi.spyOn(Date, "now").mockImplementation(() => {
    ticks += 0.001 + stall(ticks);
    return Math.floor(origin + ticks);
  });
  return clock;
}

describe.each([3.3, -1.4, 86_400_000.5])("after the clock is set by %d ms", (shift) => {
  test.each([
    ["runs freely", () => 0],
    ["is held up while the millisecond changes", (ticks) => (ticks > 0.1 && ticks < 2 ? 2.5 : 0)],
  ])("a process that %s knows the time to a fraction of a millisecond", async (_name, stall) => {
    const origin = performance.timeOrigin + shift;
    const { tick, timeAt } = await clockOn(origin, stall);
    const now = tick();
    expect(Math.abs(timeAt(now) - (origin + now))).toBeLessThan(0.05);
  });
});
