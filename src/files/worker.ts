// Runs a long job on a thread of its own, so that calls are answered meanwhile.
import { once } from "node:events";
import { parentPort, Worker, workerData } from "node:worker_threads";
import { type ErrorCode, StubwireError } from "../engine/errors.js";
import { packageFile } from "../package-files.js";

type Outcome<T> = { value: T } | { code: ErrorCode; message: string; pointer?: string };

const WORKER_HEAP_MIB = 1024;

/** `entry` names a bundle that calls {@link answerFromWorker}. `tooHeavy` is thrown if it runs out of time or memory. */
export async function runInWorker<T>(entry: string, job: unknown, timeoutMs: number, tooHeavy: Error): Promise<T> {
  const worker = new Worker(packageFile(`dist/${entry}.js`), {
    workerData: job,
    execArgv: [],
    resourceLimits: { maxOldGenerationSizeMb: WORKER_HEAP_MIB },
  });
  try {
    const [outcome] = (await once(worker, "message", { signal: AbortSignal.timeout(timeoutMs) })) as [Outcome<T>];
    if ("value" in outcome) return outcome.value;
    throw new StubwireError(outcome.code, outcome.message, outcome.pointer);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw code === "ABORT_ERR" || code === "ERR_WORKER_OUT_OF_MEMORY" ? tooHeavy : error;
  } finally {
    await worker.terminate();
  }
}

export async function answerFromWorker<Job>(work: (job: Job) => Promise<unknown>): Promise<void> {
  let outcome: Outcome<unknown>;
  try {
    outcome = { value: await work(workerData) };
  } catch (error) {
    if (!(error instanceof StubwireError)) throw error;
    outcome = { code: error.code, message: error.message, pointer: error.pointer };
  }
  parentPort?.postMessage(outcome);
}
