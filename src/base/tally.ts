/** Counts things of which the whole server may hold only so many for each key. */
export interface Tally {
  /** Counts one more; or gives false, and counts nothing, if that would be over the limit. Never rejects. */
  take(key: string): boolean | Promise<boolean>;
  /** Gives back what was taken. */
  give(key: string, count?: number): void;
}

const MIN_KEYS_TO_TIDY = 1000;

/** For a server that is one process. */
export class LocalTally implements Tally {
  /** A key at 0 stays for a while: to delete and add it with each call would fill the heap with dead tables. */
  private readonly counts = new Map<string, number>();
  private tidyAtSize = MIN_KEYS_TO_TIDY;

  constructor(private readonly limit: number) {}

  take(key: string): boolean {
    const count = this.counts.get(key) ?? 0;
    if (count >= this.limit) return false;
    this.counts.set(key, count + 1);
    if (this.counts.size >= this.tidyAtSize) this.tidy();
    return true;
  }

  give(key: string, count = 1): void {
    this.counts.set(key, (this.counts.get(key) as number) - count);
  }

  private tidy(): void {
    for (const [key, count] of this.counts) if (count === 0) this.counts.delete(key);
    this.tidyAtSize = MIN_KEYS_TO_TIDY + 2 * this.counts.size;
  }
}
