/**
 * A collection for things that come and go with each call. A busy Map or Set leaves old tables behind that still
 * point at what it held, which carries every call into the old generation and doubles the time spent collecting.
 */
export class Roster<T> {
  private readonly slots: (T | undefined)[] = [];
  private readonly free: number[] = [];

  get size(): number {
    return this.slots.length - this.free.length;
  }

  /** Gives the slot to remove it by, once. */
  add(item: T): number {
    const slot = this.free.pop() ?? this.slots.length;
    this.slots[slot] = item;
    return slot;
  }

  remove(slot: number): void {
    this.slots[slot] = undefined;
    this.free.push(slot);
  }

  items(): T[] {
    return this.slots.filter((item) => item !== undefined);
  }
}
