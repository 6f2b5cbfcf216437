import { StubwireError } from "../engine/errors.js";
import type { Json } from "../engine/json.js";
import { HelperPool } from "../offload/helper-pool.js";
import { fromPieces } from "../offload/pieces.js";
import { type ParseOptions, parseJson } from "./parse-json.js";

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
const HELPER_TIMEOUT_MS = 30_000;

// One at a time bounds the memory that parsing can take.
const helpers = new HelperPool("document-helper", 1, 2000);

/** Parses a user's document. A large one goes to another process, so that calls are answered meanwhile. */
export function parseDocument(job: ParseJob): Promise<Json> {
  // A few YAML aliases can stand for a huge value.
  const mayExpand = job.format === "yaml" && /[\s[,{]\*\S/.test(job.text);
  const isCheap = job.text.length <= MAX_INLINE_LENGTH[job.format] && !mayExpand;
  return isCheap ? parseHere(job) : parseInHelper(job);
}

const tooHeavy = (): Error =>
  new StubwireError("too_large", "The document takes too much time or memory to read; send it in parts, as JSON");

function parseInHelper(job: ParseJob): Promise<Json> {
  return helpers.run({ owner: "", timeoutMs: HELPER_TIMEOUT_MS, tooHeavy }, async (ask) => fromPieces(await ask(job)));
}
