// The process that reads large messages.

import { helperHeapBytes } from "../base/memory.js";
import { type Reading, type ReadJob, readMessage } from "../engine/exchange/read-message.js";
import type { Catalog } from "../engine/protocol/catalog.js";
import type { SchemaFile } from "../engine/protocol/schema.js";
import { answerAsHelper } from "../offload/answer-as-helper.js";
import { toPieces } from "../offload/pieces.js";
import { EMPTY_CATALOG } from "../protocols/registry.js";

export interface Question {
  readonly job: ReadJob;
  readonly catalogId: number;
  /** Sent only when asked for. */
  readonly files?: readonly SchemaFile[];
}

export type Answer = (Reading & { readonly pieces: Uint8Array[] | undefined }) | "send the files" | "too heavy";

const MAX_CATALOGS = 8;
const MAX_CATALOG_BYTES = 4 * 1024 * 1024;
const catalogs = new Map<number, Catalog>();

async function keep(id: number, files: readonly SchemaFile[]): Promise<void> {
  const bytes = [...catalogs.values()].reduce((sum, catalog) => sum + catalog.bytes, 0);
  if (catalogs.size >= MAX_CATALOGS || bytes > MAX_CATALOG_BYTES) catalogs.clear();
  catalogs.set(id, await EMPTY_CATALOG.withSchema({ files, warnings: [] }));
}

answerAsHelper(async ({ job, catalogId, files }: Question): Promise<Answer> => {
  if (files) await keep(catalogId, files);
  const catalog = catalogs.get(catalogId);
  if (!catalog) return "send the files";
  const reading = readMessage(catalog.codec(job.method), job, helperHeapBytes() / 2);
  if (!reading) return "too heavy";
  const { json, ...rest } = reading;
  return { ...rest, pieces: job.needsJson ? toPieces(json) : undefined };
});
