import { tick } from "./clock.js";

const SLICE_MS = 5;
/** A job that is over this soon does not queue. */
const HEAD_START_MS = 1;

/** Jobs that a call waits for, and the others. The two take turns, so that many of one kind cannot crowd out the other. */
const queues: [(() => void)[], (() => void)[]] = [[], []];
let turn = 0;
let isWaking = false;

/** One job for each turn of the event loop, however many there are. */
function wakeNext(): void {
  turn = 1 - turn;
  const wake = queues[turn as 0 | 1].shift() ?? queues[(1 - turn) as 0 | 1].shift();
  isWaking = wake !== undefined;
  if (isWaking) setImmediate(wakeNext);
  wake?.();
}

/** Cuts a long job into slices, between which calls are answered. */
export class Pacer {
  private sliceEnd = tick() + HEAD_START_MS;

  constructor(private readonly holdsUpCall = false) {}

  /** Await it between steps. It gives a promise only when the job's slice is used up. */
  rest(): Promise<void> | undefined {
    if (tick() < this.sliceEnd) return undefined;
    return new Promise((resolve) => {
      queues[this.holdsUpCall ? 0 : 1].push(() => {
        this.sliceEnd = tick() + SLICE_MS;
        resolve();
      });
      if (!isWaking) setImmediate(wakeNext);
      isWaking = true;
    });
  }
}

/** Like `map`, but lets calls run between slices of a long job. */
export async function mapInSlices<T, U>(
  items: Iterable<T>,
  convert: (item: T, index: number) => U,
  pacer = new Pacer(),
): Promise<U[]> {
  const results: U[] = [];
  for (const item of items) {
    results.push(convert(item, results.length));
    const rest = pacer.rest();
    if (rest) await rest;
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

/** Runs jobs that share a key one at a time, in the order given. */
export interface Turns {
  run<T>(key: string, job: () => T | Promise<T>): Promise<T>;
}

/** Turns within one process. It holds nothing for a key at rest. */
export class KeyedQueue implements Turns {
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

/** What is usually there at once. A promise for each such step would cost a call a tenth of its time. */
export type Soon<T> = T | Promise<T>;

/** Like `await`, but goes on at once if there is nothing to wait for. */
export function andThen<T, U>(value: Soon<T>, next: (value: T) => Soon<U>): Soon<U> {
  return value instanceof Promise ? value.then(next) : next(value);
}
