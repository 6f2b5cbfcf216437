import type { SchemaFile } from "../../engine/catalog.js";
import { StubwireError } from "../../engine/errors.js";
import { type Limits, overLimit } from "../../engine/limits.js";
import { MAX_TIMER_MS, SerialQueue } from "../../engine/scheduling.js";
import { runInWorker } from "../../files/worker.js";
import type { CompiledSchema, SchemaJob } from "./compile-schema.js";

const MAX_INLINE_BYTES = 256 * 1024;
const MAX_INLINE_FILES = 100;
/** Beyond the limits for reading and for compiling: time for a worker to stop protoc, which would outlive it. */
const WORKER_GRACE_MS = 5000;

// One compiler at a time bounds the memory and processor time that uploads can take.
const compilerTurns = new SerialQueue();

function isLarge({ kept = [], files = [], parts = [] }: SchemaJob): boolean {
  const sizes = [
    ...[...kept, ...files].map((file) => (file.source ?? (file as SchemaFile).descriptor).length),
    ...parts.map(({ data }) => data.length),
  ];
  return sizes.length > MAX_INLINE_FILES || sizes.reduce((sum, size) => sum + size, 0) > MAX_INLINE_BYTES;
}

/** Compiles a schema without holding up calls. Folders, whose size is not known beforehand, ask for a worker. */
export function compileInTurn(job: SchemaJob, limits: Limits, inWorker = isLarge(job)): Promise<CompiledSchema> {
  return compilerTurns.run(async () => {
    if (!inWorker) return (await import("./compile-schema.js")).compileSchema(job, limits);
    const tooHeavy = overLimit(limits, "maxCompileMs", "The schema takes too much time or memory to compile");
    const timeoutMs = Math.min(2 * limits.maxCompileMs + WORKER_GRACE_MS, MAX_TIMER_MS);
    return runInWorker("schema-worker", { job, limits }, timeoutMs, new StubwireError("too_large", tooHeavy));
  });
}
