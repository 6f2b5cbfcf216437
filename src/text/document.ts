import { StubwireError } from "../base/errors.js";
import type { Json } from "../base/json.js";
import type { Room } from "../base/memory.js";
import type { Spellings } from "../base/spellings.js";
import { HelperPool } from "../offload/helper-pool.js";
import { fromPieces } from "../offload/pieces.js";
import { TextError } from "./encodings.js";
import { type ParseOptions, parseJson } from "./parse-json.js";

export type DocumentFormat = "json" | "yaml";

export interface ParseJob extends ParseOptions {
  readonly text: string;
  readonly format: DocumentFormat;
  /** For a reader that will settle them. Without this, what can only be text is refused. */
  readonly keepsSpellings?: boolean;
}

export interface Reading extends Pick<ParseJob, "keepsSpellings"> {
  /** Makes another tool's YAML fit to parse. */
  readonly prepareYaml?: (text: string) => string;
}

export interface Parsed {
  readonly content: Json;
  /** Set if they were asked for, and there are any. */
  readonly spellings?: Spellings;
}

export async function parseHere(job: ParseJob): Promise<Parsed> {
  if (/^\s*```/.test(job.text)) throw new TextError("Remove the Markdown fence, ```, around the text", job.text, 0);
  const parse = job.format === "json" ? parseJson : (await import("./parse-yaml.js")).parseYaml;
  const spellings: Spellings | undefined = job.keepsSpellings ? new Map() : undefined;
  const content = parse(job.text, job, spellings);
  return spellings?.size ? { content, spellings } : { content };
}

const MAX_INLINE_LENGTH = { json: 256 * 1024, yaml: 16 * 1024 };
const HELPER_TIMEOUT_MS = 30_000;

// One at a time bounds the memory that parsing can take.
const helpers = new HelperPool("document-helper", 1, 2000);

export async function parseDocument(job: Omit<ParseJob, "keepsSpellings">): Promise<Json> {
  return (await readDocument(job)).content;
}

/** Parses a user's document. A large one goes to another process, so that calls are answered meanwhile. */
export function readDocument(job: ParseJob, room?: Room): Promise<Parsed> {
  // A few YAML aliases can stand for a huge value.
  const mayExpand = job.format === "yaml" && /[\s[,{]\*\S/.test(job.text);
  const isCheap = job.text.length <= MAX_INLINE_LENGTH[job.format] && !mayExpand;
  return isCheap ? parseHere(job) : parseInHelper(job, room);
}

const tooHeavy = (): Error =>
  new StubwireError("too_large", "The document takes too much time or memory to read; send it in parts, as JSON");

function parseInHelper(job: ParseJob, room: Room | undefined): Promise<Parsed> {
  return helpers.run({ owner: "", timeoutMs: HELPER_TIMEOUT_MS, tooHeavy }, async (ask) => {
    const { pieces, heapBytes } = await ask<{ pieces: Uint8Array[]; heapBytes: number }>(job);
    room?.take(heapBytes);
    const spellings: Spellings = new Map();
    const content = await fromPieces(pieces, { notes: spellings });
    return spellings.size > 0 ? { content, spellings } : { content };
  });
}
