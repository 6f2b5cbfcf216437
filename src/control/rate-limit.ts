import { clientKey, isLoopback } from "../net/ip-addresses.js";

const WINDOW_MS = 60_000;

/** Counts each client's requests in minutes that all clients share, so the counts of one minute are all it holds. */
export class RateLimit {
  private readonly counts = new Map<string, number>();
  private windowEnd = 0;

  constructor(private readonly perMinute: number) {}

  /** Counts a request. Gives 0 if it may go on, and else the seconds to wait. */
  secondsToWait(address: string): number {
    if (isLoopback(address)) return 0;
    const now = performance.now();
    if (now >= this.windowEnd) {
      this.counts.clear();
      this.windowEnd = now + WINDOW_MS;
    }
    const key = clientKey(address);
    const count = (this.counts.get(key) ?? 0) + 1;
    this.counts.set(key, count);
    return count <= this.perMinute ? 0 : Math.ceil((this.windowEnd - now) / 1000);
  }
}
