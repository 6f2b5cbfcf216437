import { performance } from "node:perf_hooks";

/** More than the time between reading the two clocks, unless the machine is very busy. */
const MAX_DRIFT_MS = 50;
const MAX_LOOKS = 100_000;

let origin = performance.timeOrigin;

/** Milliseconds from some moment. It never jumps. */
export const tick = (): number => performance.now();

/** The time of day at a tick that was just taken, with a fraction on which the processes of one machine agree. */
export function timeAt(now: number): number {
  const coarse = Date.now();
  if (Math.abs(origin + now - coarse) > MAX_DRIFT_MS) {
    // The clock was set, or the machine slept. The fraction is known at the moment when the millisecond changes.
    for (let looks = 0; looks < MAX_LOOKS && Date.now() === coarse; looks++);
    origin = Date.now() - tick();
  }
  return origin + now;
}
