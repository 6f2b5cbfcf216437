import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { tick } from "./clock.js";

const SLICE_MS = 10;

/**
 * Keeps one workspace from holding the event loop. After each slice of work it lets the others have a turn, and after
 * a single long job it rests for as long as that job took.
 */
export class TimeShare {
  private usedMs = 0;
  /** Set while the workspace must wait. */
  pause: Promise<void> | undefined;

  /** Runs `work` at once, unless the workspace has had its share. */
  run<T>(work: () => T): T | Promise<Awaited<T>> {
    return this.pause ? this.runLater(work) : this.runNow(work);
  }

  /** Runs work that cannot wait, and counts it all the same. */
  runNow<T>(work: () => T): T {
    const start = tick();
    try {
      return work();
    } finally {
      this.charge(tick() - start);
    }
  }

  /** Runs nothing else until this is done, which must not reject. */
  waitFor(job: Promise<void>): void {
    this.pauseUntil(Promise.all([this.pause, job]));
  }

  private pauseUntil(end: Promise<unknown>): void {
    const pause = end.then(() => {
      if (this.pause === pause) this.pause = undefined;
    });
    this.pause = pause;
  }

  private async runLater<T>(work: () => T): Promise<Awaited<T>> {
    while (this.pause) await this.pause;
    return await this.runNow(work);
  }

  private charge(ms: number): void {
    this.usedMs += ms;
    if (this.usedMs < SLICE_MS) return;
    this.usedMs = 0;
    if (!this.pause) this.pauseUntil(ms > 2 * SLICE_MS ? sleep(ms) : nextTurn());
  }
}
