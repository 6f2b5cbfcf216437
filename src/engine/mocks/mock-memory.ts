import type { Pattern } from "../matching/pattern.js";
import type { Mock } from "./mock.js";

/** What some mocks take in memory, by estimate. A pattern that several of them use counts once. */
export class MockMemory {
  bytes = 0;
  private readonly uses = new Map<Pattern, number>();

  /** Patterns that `others` has are counted there. */
  constructor(private readonly others?: MockMemory) {}

  /** Gives what the mock adds. */
  add(mock: Mock): number {
    const before = this.bytes;
    this.bytes += mock.memoryBytes;
    for (const pattern of mock.patterns) {
      if (this.others?.uses.has(pattern)) continue;
      const uses = this.uses.get(pattern) ?? 0;
      if (uses === 0) this.bytes += pattern.memoryBytes;
      this.uses.set(pattern, uses + 1);
    }
    return this.bytes - before;
  }

  remove(mock: Mock): void {
    this.bytes -= mock.memoryBytes;
    for (const pattern of mock.patterns) {
      const uses = (this.uses.get(pattern) ?? 0) - 1;
      if (uses > 0) this.uses.set(pattern, uses);
      else if (this.uses.delete(pattern)) this.bytes -= pattern.memoryBytes;
    }
  }
}
