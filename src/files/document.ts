import { StubwireError } from "../engine/errors.js";
import type { Json } from "../engine/json.js";
import { SerialQueue } from "../engine/scheduling.js";
import { type ParseOptions, parseJson } from "./parse-json.js";
import { runInWorker } from "./worker.js";

export type DocumentFormat = "json" | "yaml";

export interface ParseJob extends ParseOptions {
  readonly text: string;
  readonly format: DocumentFormat;
}

export async function parseHere(job: ParseJob): Promise<Json> {
  if (job.format === "json") return parseJson(job.text, job);
  const { parseYaml } = await import("./parse-yaml.js");
  return parseYaml(job.text, job);
}

const MAX_INLINE_LENGTH = { json: 256 * 1024, yaml: 16 * 1024 };
const WORKER_TIMEOUT_MS = 30_000;

// One worker at a time bounds the memory that parsing can take.
const workerTurns = new SerialQueue();

/** Parses a user's document. A large one goes to a worker thread, so that calls are answered meanwhile. */
export function parseDocument(job: ParseJob): Promise<Json> {
  // A few YAML aliases can stand for a huge value.
  const mayExpand = job.format === "yaml" && /[\s[,{]\*\S/.test(job.text);
  const isCheap = job.text.length <= MAX_INLINE_LENGTH[job.format] && !mayExpand;
  return isCheap ? parseHere(job) : workerTurns.run(() => parseInWorker(job));
}

function parseInWorker(job: ParseJob): Promise<Json> {
  const tooHeavy = "The document takes too much time or memory to read; send it in parts, as JSON";
  return runInWorker("document-worker", job, WORKER_TIMEOUT_MS, new StubwireError("too_large", tooHeavy));
}
