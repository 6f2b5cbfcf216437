/** Counts things of which the whole server may hold only so many for each key. */
export interface Tally {
  /** Counts one more; or gives false, and counts nothing, if that would be over the limit. Never rejects. */
  take(key: string): boolean | Promise<boolean>;
  /** Gives back what was taken. */
  give(key: string, count?: number): void;
}

/** For a server that is one process. */
export class LocalTally implements Tally {
  private readonly counts = new Map<string, number>();

  constructor(private readonly limit: number) {}

  take(key: string): boolean {
    const count = this.counts.get(key) ?? 0;
    if (count >= this.limit) return false;
    this.counts.set(key, count + 1);
    return true;
  }

  give(key: string, count = 1): void {
    const left = (this.counts.get(key) ?? 0) - count;
    if (left > 0) this.counts.set(key, left);
    else this.counts.delete(key);
  }
}
