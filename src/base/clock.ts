import { performance } from "node:perf_hooks";

/** Less than a call takes to reach another process. */
const PRECISION_MS = 0.05;
const MAX_LOOKS = 100_000;
/** Where the time of day moves in coarse steps, it would seem wrong on every call. */
const MS_BETWEEN_CORRECTIONS = 1000;

let origin = performance.timeOrigin;
let correctedAt = Number.NEGATIVE_INFINITY;

/** Milliseconds from some moment. It never jumps. */
export const tick = (): number => performance.now();

/** The time of day at tick 0. Its fraction shows when the millisecond changes, if nothing holds us up just then. */
function findOrigin(): number {
  let earlier = { at: tick(), ms: Date.now() };
  for (let looks = 0; looks < MAX_LOOKS; looks++) {
    const look = { at: tick(), ms: Date.now() };
    if (look.ms !== earlier.ms && tick() - earlier.at < PRECISION_MS) return look.ms - look.at;
    earlier = look;
  }
  return Date.now() - tick();
}

/** True once the clock was set, even slightly, or the machine slept. Being held up between the readings is no error. */
function isOriginWrong(now: number): boolean {
  const ms = Date.now();
  return origin + now > ms + 1 + PRECISION_MS || (origin + now < ms && origin + tick() < ms - PRECISION_MS);
}

/** The time of day at a tick that was just taken, with a fraction on which the processes of one machine agree. */
export function timeAt(now: number): number {
  if (now - correctedAt > MS_BETWEEN_CORRECTIONS && isOriginWrong(now)) {
    origin = findOrigin();
    correctedAt = now;
  }
  return origin + now;
}
