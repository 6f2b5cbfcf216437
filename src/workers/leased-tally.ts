import type { Tally } from "../base/tally.js";
import type { Link, OfPrimary, OfWorker } from "./link.js";

const IDLE_MS = 10_000;

interface Lease {
  size: number;
  used: number;
  readonly waiting: ((isAllowed: boolean) => void)[];
}

/** A worker's tally. It leases a part of the limit from the primary, and so seldom has to ask. */
export class LeasedTally implements Tally {
  private readonly leases = new Map<string, Lease>();

  constructor(
    private readonly primary: Link<OfPrimary, OfWorker>,
    /** Tells its keys from those of other tallies. */
    private readonly prefix: string,
    private readonly limit: number,
  ) {
    setInterval(() => {
      for (const [key, { used }] of this.leases) if (used === 0) this.giveBackSpare(key);
    }, IDLE_MS).unref();
  }

  take(key: string): boolean | Promise<boolean> {
    const known = this.leases.get(key);
    if (known?.waiting.length === 0 && takeFrom(known)) return true;
    const lease = known ?? { size: 0, used: 0, waiting: [] };
    this.leases.set(key, lease);
    return new Promise((resolve) => lease.waiting.push(resolve) === 1 && this.enlarge(key, lease));
  }

  give(key: string, count = 1): void {
    (this.leases.get(key) as Lease).used -= count;
  }

  /** For a key as the primary knows it. */
  recall(fullKey: string): void {
    if (fullKey.startsWith(this.prefix)) this.giveBackSpare(fullKey.slice(this.prefix.length));
  }

  private giveBackSpare(key: string): void {
    const lease = this.leases.get(key);
    if (!lease) return;
    this.primary.tell("giveBack", this.prefix + key, lease.size - lease.used);
    lease.size = lease.used;
    if (lease.size + lease.waiting.length === 0) this.leases.delete(key);
  }

  private async enlarge(key: string, lease: Lease): Promise<void> {
    for (let wanted = lease.waiting.length; wanted > 0; wanted = lease.waiting.length) {
      const more = await this.primary.ask("lease", this.prefix + key, this.limit, wanted);
      lease.size += more;
      for (const resolve of lease.waiting.splice(0, wanted)) resolve(takeFrom(lease));
    }
  }
}

function takeFrom(lease: Lease): boolean {
  if (lease.used === lease.size) return false;
  lease.used++;
  return true;
}
