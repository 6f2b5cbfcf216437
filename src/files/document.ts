import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { type ErrorCode, StubwireError } from "../engine/errors.js";
import type { Json } from "../engine/json.js";
import { SerialQueue } from "../engine/scheduling.js";
import { packageFile } from "../package-files.js";
import { type ParseOptions, parseJson } from "./parse-json.js";

export type DocumentFormat = "json" | "yaml";

export interface ParseJob extends ParseOptions {
  readonly text: string;
  readonly format: DocumentFormat;
}

export type ParseOutcome = { value: Json } | { code: ErrorCode; message: string };

export async function parseHere(job: ParseJob): Promise<Json> {
  if (job.format === "json") return parseJson(job.text, job);
  const { parseYaml } = await import("./parse-yaml.js");
  return parseYaml(job.text, job);
}

const MAX_INLINE_LENGTH = { json: 256 * 1024, yaml: 16 * 1024 };
const WORKER_TIMEOUT_MS = 30_000;
const WORKER_HEAP_MIB = 1024;

// One worker at a time bounds the memory that parsing can take.
const workerTurns = new SerialQueue();

/** Parses a user's document. A large one goes to a worker thread, so that calls are answered meanwhile. */
export function parseDocument(job: ParseJob): Promise<Json> {
  // A few YAML aliases can stand for a huge value.
  const mayExpand = job.format === "yaml" && /[\s[,{]\*\S/.test(job.text);
  const isCheap = job.text.length <= MAX_INLINE_LENGTH[job.format] && !mayExpand;
  return isCheap ? parseHere(job) : workerTurns.run(() => parseInWorker(job));
}

async function parseInWorker(job: ParseJob): Promise<Json> {
  const worker = new Worker(packageFile("dist/document-worker.js"), {
    workerData: job,
    execArgv: [],
    resourceLimits: { maxOldGenerationSizeMb: WORKER_HEAP_MIB },
  });
  try {
    const [outcome] = (await once(worker, "message", { signal: AbortSignal.timeout(WORKER_TIMEOUT_MS) })) as [
      ParseOutcome,
    ];
    if ("value" in outcome) return outcome.value;
    throw new StubwireError(outcome.code, outcome.message);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code !== "ABORT_ERR" && code !== "ERR_WORKER_OUT_OF_MEMORY") throw error;
    throw new StubwireError(
      "too_large",
      "The document takes too much time or memory to read; send it in parts, as JSON",
    );
  } finally {
    await worker.terminate();
  }
}
