import type { Tally } from "../base/tally.js";
import { clientKey, isLoopback } from "../net/ip-addresses.js";

const WINDOW_MS = 60_000;

/** Counts each client's requests in minutes that all clients share, so the counts of one minute are all it holds. */
export class RateLimit {
  private readonly taken = new Map<string, number>();
  private windowEnd: number | undefined;

  constructor(private readonly tally: Tally) {}

  /** Counts a request. Gives 0 if it may go on, and else the seconds to wait. */
  async secondsToWait(address: string): Promise<number> {
    if (isLoopback(address)) return 0;
    const key = clientKey(address);
    const isAllowed = await this.tally.take(key);
    if (isAllowed) this.taken.set(key, (this.taken.get(key) ?? 0) + 1);
    this.windowEnd ??= this.openWindow();
    return isAllowed ? 0 : Math.max(1, Math.ceil((this.windowEnd - performance.now()) / 1000));
  }

  private openWindow(): number {
    setTimeout(() => {
      for (const [key, count] of this.taken) this.tally.give(key, count);
      this.taken.clear();
      this.windowEnd = undefined;
    }, WINDOW_MS).unref();
    return performance.now() + WINDOW_MS;
  }
}
