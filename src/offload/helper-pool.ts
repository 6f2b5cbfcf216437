// Long jobs run in other processes, so that calls are answered meanwhile. A thread would not do: it shares the
// server's heap flags, and some ways of running out of memory in it end the whole process.
import { type ChildProcess, fork } from "node:child_process";
import { type ErrorCode, StubwireError } from "../base/errors.js";
import { helperHeapBytes } from "../base/memory.js";
import { packageFile } from "../base/package-files.js";
import { KeyedQueue, MAX_TIMER_MS } from "../base/scheduling.js";

/** A refusal comes with all its properties, such as its place in a text. */
export type Outcome<T> = { value: T } | { refusal: { code: ErrorCode; message: string } } | { bug: string };

export interface HelperJob {
  /** Jobs of one owner run one at a time, and owners take turns. */
  readonly owner: string;
  readonly timeoutMs: number;
  /** Thrown if the job runs out of time or memory. */
  readonly tooHeavy: () => Error;
}

/** Sends a helper a question, and gives its answer. */
export type Ask = <T>(question: unknown) => Promise<T>;

/** Processes that run one bundle, which calls `answerAsHelper`. They start on demand, and stop when idle. */
export class HelperPool {
  private readonly owners = new KeyedQueue();
  private readonly idle = new Map<ChildProcess, NodeJS.Timeout>();
  private readonly waiting: (() => void)[] = [];
  private busy = 0;

  constructor(
    private readonly bundle: string,
    private readonly size: number,
    private readonly idleMs: number,
  ) {}

  /** `talk` has one helper to itself until it is done. */
  run<T>(job: HelperJob, talk: (ask: Ask) => Promise<T>): Promise<T> {
    return this.owners.run(job.owner, async () => {
      if (this.busy < this.size) this.busy++;
      else await new Promise<void>((resolve) => this.waiting.push(resolve));
      let helper: ChildProcess | undefined;
      try {
        return await talk((question) => {
          helper ??= this.take();
          return ask(helper, question, job);
        });
      } finally {
        if (helper?.connected && !helper.killed) this.rest(helper);
        const next = this.waiting.shift();
        if (next) next();
        else this.busy--;
      }
    });
  }

  private take(): ChildProcess {
    for (const [helper, timer] of this.idle) {
      clearTimeout(timer);
      this.idle.delete(helper);
      if (helper.connected) return helper;
    }
    const { NODE_OPTIONS: _, ...env } = process.env;
    const helper = fork(packageFile(`dist/${this.bundle}.js`), {
      env,
      execArgv: [`--max-old-space-size=${Math.floor(helperHeapBytes() / 2 ** 20)}`],
      serialization: "advanced",
      stdio: ["ignore", "ignore", "ignore", "ipc"],
      ...{ windowsHide: true },
    });
    // Only the timer of a job keeps this process alive.
    helper.unref();
    helper.channel?.unref();
    return helper.on("error", () => {});
  }

  private rest(helper: ChildProcess): void {
    const stop = (): void => {
      this.idle.delete(helper);
      helper.kill("SIGKILL");
    };
    this.idle.set(helper, setTimeout(stop, this.idleMs).unref());
  }
}

function ask<T>(helper: ChildProcess, question: unknown, { timeoutMs, tooHeavy }: HelperJob): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => fail(tooHeavy()), Math.min(timeoutMs, MAX_TIMER_MS));
    // Running out of memory ends it with a signal, or on Windows with a code above 1.
    const onExit = (code: number | null): void => fail(code === 1 ? new Error("A helper process failed") : tooHeavy());
    const onMessage = (outcome: Outcome<T>): void => {
      stopListening();
      if ("value" in outcome) resolve(outcome.value);
      else if ("bug" in outcome) reject(new Error(`In a helper process: ${outcome.bug}`));
      else reject(Object.assign(new StubwireError(outcome.refusal.code, outcome.refusal.message), outcome.refusal));
    };
    function stopListening(): void {
      clearTimeout(timer);
      helper.off("message", onMessage).off("exit", onExit).off("error", fail);
    }
    function fail(error: Error): void {
      stopListening();
      helper.kill("SIGKILL");
      reject(error);
    }
    helper.on("message", onMessage).on("exit", onExit).on("error", fail);
    // If it cannot be sent, the helper has ended, and that is the news.
    helper.send?.(question as object, () => {});
  });
}
