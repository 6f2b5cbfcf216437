// Work on many records at once, in steps between which other workspaces are served.

import { createHash } from "node:crypto";
import { type Limits, NO_LIMITS } from "../../base/limits.js";
import { mapInSlices } from "../../base/scheduling.js";
import { enforceDataLimits } from "./record-checks.js";
import { type RecordChange, type RecordStep, recordBytes, type StoredRecord } from "./record-store.js";

/** Records to begin with: the JSON text of each, by collection and key. */
export type SeedData = ReadonlyMap<string, ReadonlyMap<string, string>>;

const RECORDS_PER_STEP = 500;
const TEXT_PER_STEP = 1024 * 1024;

function* inPages(collection: string, records: ReadonlyMap<string, string>): Iterable<RecordChange[]> {
  let page: RecordChange[] = [];
  let length = 0;
  for (const [key, text] of records) {
    length += text.length;
    if (page.push({ collection, key, text }) < RECORDS_PER_STEP && length < TEXT_PER_STEP) continue;
    yield page;
    page = [];
    length = 0;
  }
  if (page.length > 0) yield page;
}

/** Throws unless the seed fits the limits, on top of what is stored if a `step` is given. */
export async function checkSeedFits(seed: SeedData, limits: Limits, step?: RecordStep): Promise<void> {
  const stored = (await step?.((records) => records.collections())) ?? [];
  const names = new Set([...stored.map(({ name }) => name), ...seed.keys()]);
  let count = stored.reduce((sum, { records }) => sum + records, 0);
  let bytes = stored.reduce((sum, each) => sum + each.bytes, 0);
  for (const [collection, records] of seed) {
    count += records.size;
    await mapInSlices(records, ([key, text]) => {
      bytes += recordBytes(key, text);
    });
    if (!step || !stored.some(({ name }) => name === collection)) continue;
    for (const page of inPages(collection, records)) {
      const keys = page.map(({ key }) => key);
      const replaced = await step((store) => store.sizesOf(collection, keys));
      count -= replaced.size;
      for (const size of replaced.values()) bytes -= size;
    }
  }
  enforceDataLimits({ collections: names.size, records: count, bytes }, limits);
}

/** For a seed that {@link checkSeedFits} has passed. */
export async function putSeed(step: RecordStep, seed: SeedData): Promise<void> {
  for (const [collection, records] of seed)
    for (const page of inPages(collection, records)) await step((store) => store.write(page, NO_LIMITS));
}

export async function clearCollection(step: RecordStep, collection: string): Promise<void> {
  for (let isEmpty = false; !isEmpty; ) {
    isEmpty = await step(async (store) => {
      const keys = await store.keys(collection, { limit: RECORDS_PER_STEP });
      await store.write(
        keys.map((key) => ({ collection, key, text: undefined })),
        NO_LIMITS,
      );
      await store.note(collection, { lastNumber: 0, seed: null });
      return keys.length < RECORDS_PER_STEP;
    });
  }
}

export async function clearAll(step: RecordStep): Promise<void> {
  for (const { name } of await step((records) => records.collections())) await clearCollection(step, name);
}

/**
 * Puts the mock files' records in the place of a collection, unless they were put there before. So a restart, or an
 * edit of something else, keeps what calls have written since.
 */
export async function syncWithFiles(step: RecordStep, seed: SeedData): Promise<void> {
  const stored = new Map((await step((records) => records.collections())).map((each) => [each.name, each.seed]));
  for (const [name, hash] of stored) if (hash !== null && !seed.has(name)) await clearCollection(step, name);
  for (const [name, records] of seed) {
    const hasher = createHash("sha256");
    await mapInSlices(records, ([key, text]) => void hasher.update(`${key}\0${text}\0`));
    const hash = hasher.digest("base64");
    if (stored.get(name) === hash) continue;
    await clearCollection(step, name);
    await putSeed(step, new Map([[name, records]]));
    await step((store) => store.note(name, { seed: hash }));
  }
}

/** None is empty. */
export async function* pagesOfRecords(step: RecordStep, collection: string): AsyncIterable<StoredRecord[]> {
  let after: string | undefined;
  for (;;) {
    const page: StoredRecord[] = await step((records) => records.page(collection, { after, limit: RECORDS_PER_STEP }));
    if (page.length === 0) return;
    yield page;
    after = page.at(-1)?.key;
  }
}

/** The JSON text `{collection: {key: record}}`, a page at a time. */
export async function* dataAsText(step: RecordStep, collections: readonly string[]): AsyncIterable<string> {
  yield "{";
  for (const [index, name] of collections.entries()) {
    yield `${index === 0 ? "" : ","}${JSON.stringify(name)}:{`;
    let separator = "";
    for await (const page of pagesOfRecords(step, name)) {
      yield separator + page.map(({ key, text }) => `${JSON.stringify(key)}:${text}`).join();
      separator = ",";
    }
    yield "}";
  }
  yield "}";
}
