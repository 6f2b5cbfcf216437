import { StubwireError } from "../../base/errors.js";
import { type Limits, overLimit } from "../../base/limits.js";
import type { SchemaFile } from "../../engine/protocol/schema.js";
import { HelperPool } from "../../offload/helper-pool.js";
import type { CompiledSchema, SchemaJob } from "./compile-schema.js";

const MAX_INLINE_BYTES = 128 * 1024;
const MAX_INLINE_FILES = 100;
/** Beyond the limits for reading and for compiling: time for a helper to stop protoc, which would outlive it. */
const HELPER_GRACE_MS = 5000;

// One compiler at a time bounds the memory and processor time that uploads can take.
const helpers = new HelperPool("schema-helper", 1, 0);

function isLarge({ kept = [], files = [], parts = [] }: SchemaJob): boolean {
  const sizes = [
    ...[...kept, ...files].map((file) => (file.source ?? (file as SchemaFile).descriptor).length),
    ...parts.map(({ data }) => data.length),
  ];
  return sizes.length > MAX_INLINE_FILES || sizes.reduce((sum, size) => sum + size, 0) > MAX_INLINE_BYTES;
}

/** Compiles a schema without holding up calls. Folders, whose size is not known beforehand, ask for a helper. */
export function compileInTurn(job: SchemaJob, limits: Limits, inHelper = isLarge(job)): Promise<CompiledSchema> {
  const tooHeavy = (): Error =>
    new StubwireError(
      "too_large",
      overLimit(limits, "maxCompileMs", "The schema takes too much time or memory to compile"),
    );
  return helpers.run({ owner: "", timeoutMs: 2 * limits.maxCompileMs + HELPER_GRACE_MS, tooHeavy }, async (ask) =>
    inHelper ? ask({ job, limits }) : (await import("./compile-schema.js")).compileSchema(job, limits),
  );
}
