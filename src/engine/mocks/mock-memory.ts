import type { Pattern } from "../conditions/pattern.js";
import type { Mock } from "./mock.js";

/** A method, with its index, or a pattern. */
type Shared = string | Pattern;

const METHOD_BYTES = 600;
const sharedBy = ({ spec, patterns }: Mock): Shared[] => [spec.method, ...patterns];
const bytesOf = (shared: Shared): number => (typeof shared === "string" ? METHOD_BYTES : shared.memoryBytes);

/** What some mocks take in memory, by estimate. What several of them share counts once. */
export class MockMemory {
  bytes = 0;
  private readonly uses = new Map<Shared, number>();

  /** What `others` has is counted there. */
  constructor(private readonly others?: MockMemory) {}

  /** Gives what the mock adds. */
  add(mock: Mock): number {
    const before = this.bytes;
    this.bytes += mock.memoryBytes;
    for (const shared of sharedBy(mock)) {
      if (this.others?.uses.has(shared)) continue;
      const uses = this.uses.get(shared) ?? 0;
      if (uses === 0) this.bytes += bytesOf(shared);
      this.uses.set(shared, uses + 1);
    }
    return this.bytes - before;
  }

  remove(mock: Mock): void {
    this.bytes -= mock.memoryBytes;
    for (const shared of sharedBy(mock)) {
      const uses = (this.uses.get(shared) ?? 0) - 1;
      if (uses > 0) this.uses.set(shared, uses);
      else if (this.uses.delete(shared)) this.bytes -= bytesOf(shared);
    }
  }
}
