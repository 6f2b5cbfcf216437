import { setImmediate as nextTurn } from "node:timers/promises";

const SLICE_MS = 10;

/** Like `map`, but lets other calls run between slices of a long job. */
export async function mapInSlices<T, U>(items: Iterable<T>, convert: (item: T, index: number) => U): Promise<U[]> {
  const results: U[] = [];
  let sliceEnd = performance.now() + SLICE_MS;
  for (const item of items) {
    results.push(convert(item, results.length));
    if (performance.now() > sliceEnd) {
      await nextTurn();
      sliceEnd = performance.now() + SLICE_MS;
    }
  }
  return results;
}

/** Runs asynchronous jobs one at a time, in the order given. */
export class SerialQueue {
  private last: Promise<unknown> = Promise.resolve();
  private jobs = 0;

  get idle(): boolean {
    return this.jobs === 0;
  }

  run<T>(job: () => T | Promise<T>): Promise<T> {
    this.jobs++;
    const result = this.last.then(job).finally(() => this.jobs--);
    this.last = result.then(ignore, ignore);
    return result;
  }
}

function ignore(): void {}

/** Runs jobs that share a key one at a time, and holds nothing for a key at rest. */
export class KeyedQueue {
  private readonly queues = new Map<string, SerialQueue>();

  isBusy(key: string): boolean {
    return this.queues.has(key);
  }

  async run<T>(key: string, job: () => T | Promise<T>): Promise<T> {
    const queue = this.queues.get(key) ?? new SerialQueue();
    this.queues.set(key, queue);
    try {
      return await queue.run(job);
    } finally {
      if (queue.idle && this.queues.get(key) === queue) this.queues.delete(key);
    }
  }
}

/** The longest wait that `setTimeout` takes; a longer one would fire at once. */
export const MAX_TIMER_MS = 2 ** 31 - 1;
