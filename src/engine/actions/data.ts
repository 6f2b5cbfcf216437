import { type Static, Type } from "@sinclair/typebox";
import { invalid, StubwireError } from "../../base/errors.js";
import type { Json } from "../../base/json.js";
import { AnyJson } from "../../base/validation.js";
import { likelyName, quote } from "../../base/wording.js";
import { checkSeedFits, clearAll, clearCollection, dataAsText, putSeed, type SeedData } from "../data/bulk.js";
import { checkCollection, checkKey, problemWithKey, recordText } from "../data/record-checks.js";
import type { RecordStep, RecordStore, StoredRecord } from "../data/record-store.js";
import { NO_NEEDS } from "../selection/state.js";
import type { Engine } from "./engine.js";
import { checkVersion, type Precondition } from "./versions.js";

export const CollectionView = Type.Object({ name: Type.String(), count: Type.Integer(), bytes: Type.Integer() });
export type CollectionView = Static<typeof CollectionView>;

export const RecordView = Type.Object({ key: Type.String(), value: AnyJson("The record.") });

/** Each use is a transaction of its own. Throws if there is no such workspace. */
export async function stepIn(
  { workspaces, states }: Engine,
  workspaceId: string,
  durable = false,
): Promise<RecordStep> {
  const { id } = await workspaces.get(workspaceId);
  return (work) => states.update(id, { ...NO_NEEDS, durable }, ({ records }) => work(records));
}

/** Those that have records. */
export async function listCollections(engine: Engine, workspaceId: string): Promise<CollectionView[]> {
  const all = await (await stepIn(engine, workspaceId))((records) => records.collections());
  return all.flatMap(({ name, records: count, bytes }) => (count > 0 ? { name, count, bytes } : []));
}

/** In order of key, after the cursor that the page before gave. */
export async function listRecords(
  engine: Engine,
  workspaceId: string,
  collection: string,
  cursor: string | undefined,
  limit: number,
): Promise<{ records: StoredRecord[]; count: number; nextCursor: string | null }> {
  checkCollection(collection);
  const after = cursor === undefined ? undefined : keyInCursor(cursor);
  if (after === "") throw invalid(`cursor must be the next_cursor of a page, but is ${quote(cursor)}`);
  return (await stepIn(engine, workspaceId))(async (store) => {
    const records = await store.page(collection, { after, limit });
    const last = records.at(-1)?.key;
    const hasMore = last !== undefined && (await store.keys(collection, { after: last, limit: 1 })).length > 0;
    const count = (await store.collection(collection)).records;
    return { records, count, nextCursor: hasMore ? Buffer.from(last).toString("base64url") : null };
  });
}

/** Empty for text that no page gave. */
function keyInCursor(cursor: string): string {
  const key = Buffer.from(cursor, "base64url").toString();
  return Buffer.from(key).toString("base64url") === cursor && !problemWithKey(key) ? key : "";
}

/** As JSON text. */
export async function readRecord(
  engine: Engine,
  workspaceId: string,
  collection: string,
  key: string,
): Promise<string> {
  return (await stepIn(engine, workspaceId))((store) => findRecord(store, collection, key));
}

/** Gives its JSON text. */
export async function putRecord(
  engine: Engine,
  workspaceId: string,
  collection: string,
  key: string,
  value: Json,
  precondition: Precondition | undefined,
): Promise<string> {
  const step = await stepIn(engine, workspaceId, true);
  const change = {
    collection: checkCollection(collection),
    key: checkKey(key),
    text: recordText(value, engine.limits),
  };
  await step(async (store) => {
    await checkVersion("The record", precondition, () => store.get(collection, key));
    await store.write([change], engine.limits);
  });
  return change.text;
}

export async function deleteRecord(
  engine: Engine,
  workspaceId: string,
  collection: string,
  key: string,
  precondition: Precondition | undefined,
): Promise<void> {
  const step = await stepIn(engine, workspaceId, true);
  await step(async (store) => {
    const text = await findRecord(store, collection, key);
    await checkVersion("The record", precondition, () => text);
    await store.write([{ collection, key, text: undefined }], engine.limits);
  });
}

async function findRecord(store: RecordStore, collection: string, key: string): Promise<string> {
  const text = await store.get(checkCollection(collection), checkKey(key));
  if (text !== undefined) return text;
  const names = (await store.collections()).filter(({ records }) => records > 0).map(({ name }) => name);
  const likely = names.includes(collection) ? undefined : likelyName(collection, names);
  const hint = likely ? `; did you mean the collection ${likely}?` : "";
  throw new StubwireError("not_found", `${collection} has no record ${quote(key)}${hint}`);
}

/** One collection, or all. */
export async function clearData(
  { workspaces, states }: Engine,
  workspaceId: string,
  collection?: string,
): Promise<void> {
  const { id } = await workspaces.get(workspaceId);
  if (collection !== undefined) checkCollection(collection);
  await states.inSteps(id, (step) => (collection === undefined ? clearAll(step) : clearCollection(step, collection)));
}

/** Undefined if there are no records. Calls go on meanwhile, so it is no snapshot. */
export async function exportData(engine: Engine, workspaceId: string): Promise<AsyncIterable<string> | undefined> {
  const names = (await listCollections(engine, workspaceId)).map(({ name }) => name);
  return names.length > 0 ? dataAsText(await stepIn(engine, workspaceId), names) : undefined;
}

/** Stores records along with the rest of an import, which `importRest` does, and only if both can be done. */
export async function importWithData<T>(
  { workspaces, states, limits }: Engine,
  workspaceId: string,
  seed: SeedData,
  replace: boolean,
  importRest: () => Promise<T>,
): Promise<T> {
  if (seed.size === 0 && !replace) return importRest();
  const { id } = await workspaces.get(workspaceId);
  const checkFit = (step: RecordStep): Promise<void> => checkSeedFits(seed, limits, replace ? undefined : step);
  await states.inSteps(id, checkFit);
  const imported = await importRest();
  await states.inSteps(id, async (step) => {
    // Calls may have taken the room meanwhile.
    await (replace ? clearAll(step) : checkFit(step));
    await putSeed(step, seed);
  });
  return imported;
}
