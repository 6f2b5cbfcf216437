import type { Limits } from "../base/limits.js";
import { enforceDataLimits } from "../engine/data/record-checks.js";
import {
  type Collection,
  folderOf,
  type KeyRange,
  type RecordChange,
  type RecordStore,
  recordBytes,
  type StoredRecord,
} from "../engine/data/record-store.js";
import { workspaceGone } from "../engine/workspaces/workspace-cache.js";
import { type Sql, type SqlValue, type Step, selectIn } from "./database.js";

const COLLECTION_COLUMNS = 'name, records, bytes, last_number AS "lastNumber", seed';
const OF_COLLECTION = "workspace_id = ? AND collection = ?";
const MAX_PAGE_BYTES = 1024 * 1024;
const DELETED_AT_ONCE = 1000;

/** With a `length`, only the keys of so many characters. */
type Selection = KeyRange & { readonly length?: number };

/** What some changes do to one collection. */
interface Difference {
  readonly changes: RecordChange[];
  records: number;
  bytes: number;
  readonly folders: Map<string, number>;
}

/** For use while the workspace is locked. */
export class SqlRecords implements RecordStore {
  private isKnownAlive = false;

  constructor(
    private readonly sql: Sql,
    private readonly workspaceId: string,
  ) {}

  collections(): Promise<Collection[]> {
    const query = `SELECT ${COLLECTION_COLUMNS} FROM collections WHERE workspace_id = ? ORDER BY name`;
    return this.sql.all(query, [this.workspaceId]);
  }

  async collection(name: string): Promise<Collection> {
    const query = `SELECT ${COLLECTION_COLUMNS} FROM collections WHERE workspace_id = ? AND name = ?`;
    const [row] = await this.sql.all<Collection>(query, [this.workspaceId, name]);
    return row ?? { name, records: 0, bytes: 0, lastNumber: 0, seed: null };
  }

  async countIn(collection: string, folder: string): Promise<number> {
    const query = `SELECT records FROM record_folders WHERE ${OF_COLLECTION} AND folder = ?`;
    const [row] = await this.sql.all<{ records: number }>(query, [this.workspaceId, collection, folder]);
    return row?.records ?? 0;
  }

  async get(collection: string, key: string): Promise<string | undefined> {
    const query = `SELECT value FROM records WHERE ${OF_COLLECTION} AND key = ?`;
    const [row] = await this.sql.all<{ value: string }>(query, [this.workspaceId, collection, key]);
    return row?.value;
  }

  async sizesOf(collection: string, keys: readonly string[]): Promise<Map<string, number>> {
    const query = `SELECT key, bytes FROM records WHERE ${OF_COLLECTION} AND key IN (*)`;
    const rows = await selectIn<{ key: string; bytes: number }>(this.sql, query, [this.workspaceId, collection], keys);
    return new Map(rows.map(({ key, bytes }) => [key, bytes]));
  }

  async keys(collection: string, range: KeyRange): Promise<string[]> {
    return (await this.select<{ key: string }>("key", collection, range)).map(({ key }) => key);
  }

  async page(collection: string, range: KeyRange): Promise<StoredRecord[]> {
    if (!range.isShortFirst) return this.pageIn(collection, range);
    const query = `SELECT min(length(key)) AS length FROM records WHERE ${OF_COLLECTION} AND length(key) > ?`;
    let rows =
      range.after === undefined ? [] : await this.pageIn(collection, { ...range, length: [...range.after].length });
    for (let length = [...(range.after ?? range.prefix ?? "")].length; rows.length === 0; ) {
      const [next] = await this.sql.all<{ length: number | null }>(query, [this.workspaceId, collection, length]);
      if (!next?.length) break;
      length = next.length;
      rows = await this.pageIn(collection, { ...range, after: undefined, length });
    }
    return rows;
  }

  private async pageIn(collection: string, range: Selection): Promise<StoredRecord[]> {
    let [limit, total] = [0, 0];
    for (const { bytes } of await this.select<{ bytes: number }>("bytes", collection, range)) {
      total += bytes;
      if (limit > 0 && total > MAX_PAGE_BYTES) break;
      limit++;
    }
    return limit === 0 ? [] : this.select("key, value AS text", collection, { ...range, limit });
  }

  async checkRoom(changes: readonly RecordChange[], limits: Limits): Promise<void> {
    await this.enforceLimits(await this.differencesOf(changes), limits);
  }

  async write(changes: readonly RecordChange[], limits: Limits): Promise<void> {
    const differences = await this.differencesOf(changes);
    await this.enforceLimits(differences, limits);
    if (changes.length > 0) await this.checkAlive();
    for (const [collection, difference] of differences) {
      await this.writeRecords(collection, difference.changes);
      await this.writeTotals(collection, difference);
    }
  }

  async note(name: string, facts: Partial<Pick<Collection, "lastNumber" | "seed">>): Promise<void> {
    await this.checkAlive();
    const { lastNumber, seed } = { ...(await this.collection(name)), ...facts };
    await this.sql.run(
      `INSERT INTO collections (workspace_id, name, last_number, seed) VALUES (?, ?, ?, ?)
       ON CONFLICT (workspace_id, name) DO UPDATE SET last_number = excluded.last_number, seed = excluded.seed`,
      [this.workspaceId, name, lastNumber, seed],
    );
    if (lastNumber === 0 && seed === null) await this.dropIfUnused(name);
  }

  private select<Row>(
    columns: string,
    collection: string,
    { prefix = "", after, limit, length }: Selection,
  ): Promise<Row[]> {
    // One lower bound only: given two, SQLite may start from the wrong one.
    const isAfter = after?.startsWith(prefix) === true;
    const params: SqlValue[] = [this.workspaceId, collection, isAfter ? (after as string) : prefix];
    // The character after a slash is 0.
    if (prefix !== "") params.push(`${prefix.slice(0, -1)}0`);
    let bounds = `key ${isAfter ? ">" : ">="} ?${prefix === "" ? "" : " AND key < ?"}`;
    if (length !== undefined) {
      bounds += " AND length(key) = ?";
      params.push(length);
    }
    const query = `SELECT ${columns} FROM records WHERE ${OF_COLLECTION} AND ${bounds} ORDER BY key LIMIT ?`;
    return this.sql.all(query, [...params, limit]);
  }

  private async differencesOf(all: readonly RecordChange[]): Promise<Map<string, Difference>> {
    const differences = new Map<string, Difference>();
    for (const change of all) {
      if (!differences.has(change.collection))
        differences.set(change.collection, { changes: [], records: 0, bytes: 0, folders: new Map() });
      differences.get(change.collection)?.changes.push(change);
    }
    for (const [collection, difference] of differences) {
      const { changes, folders } = difference;
      const keys = changes.map(({ key }) => key);
      const before = await this.sizesOf(collection, keys);
      for (const { key, text } of changes) {
        const added = Number(text !== undefined) - Number(before.has(key));
        difference.records += added;
        difference.bytes += (text === undefined ? 0 : recordBytes(key, text)) - (before.get(key) ?? 0);
        if (added !== 0) folders.set(folderOf(key), (folders.get(folderOf(key)) ?? 0) + added);
      }
    }
    return differences;
  }

  /** Only what grows is checked, so that a workspace over a lowered limit can still shrink. */
  private async enforceLimits(differences: ReadonlyMap<string, Difference>, limits: Limits): Promise<void> {
    const all = [...differences.values()];
    if (limits.maxDataBytes === Number.POSITIVE_INFINITY || all.every((each) => each.records <= 0 && each.bytes <= 0))
      return;
    const stored = await this.collections();
    const grown = (key: "records" | "bytes"): number => {
      const growth = all.reduce((sum, each) => sum + each[key], 0);
      return growth > 0 ? stored.reduce((sum, each) => sum + each[key], growth) : 0;
    };
    const added = [...differences].filter(
      ([name, { records }]) => records > 0 && !stored.some((each) => each.name === name),
    );
    const collections = added.length > 0 ? stored.length + added.length : 0;
    enforceDataLimits({ collections, records: grown("records"), bytes: grown("bytes") }, limits);
  }

  /** Rows that are written after their workspace was swept would stay for ever. */
  private async checkAlive(): Promise<void> {
    const query = "SELECT 1 FROM workspaces WHERE id = ? AND expires_at > 0";
    this.isKnownAlive ||= (await this.sql.all(query, [this.workspaceId])).length > 0;
    if (!this.isKnownAlive) throw workspaceGone();
  }

  private async writeRecords(collection: string, changes: readonly RecordChange[]): Promise<void> {
    const { sql, workspaceId } = this;
    await sql.runForEach(
      `INSERT INTO records (workspace_id, collection, key, bytes, value) VALUES (?, ?, ?, ?, ?)
       ON CONFLICT (workspace_id, collection, key) DO UPDATE SET bytes = excluded.bytes, value = excluded.value`,
      changes.flatMap(({ key, text }) =>
        text === undefined ? [] : [[workspaceId, collection, key, recordBytes(key, text), text]],
      ),
    );
    const deleted = changes.flatMap(({ key, text }) => (text === undefined ? key : []));
    const statement = `DELETE FROM records WHERE ${OF_COLLECTION} AND key IN (*) RETURNING 1`;
    await selectIn(sql, statement, [workspaceId, collection], deleted);
  }

  private async writeTotals(collection: string, { records, bytes, folders }: Difference): Promise<void> {
    const { sql, workspaceId } = this;
    await sql.runForEach(
      `INSERT INTO record_folders (workspace_id, collection, folder, records) VALUES (?, ?, ?, ?)
       ON CONFLICT (workspace_id, collection, folder) DO UPDATE SET records = record_folders.records + excluded.records`,
      Array.from(folders, ([folder, added]) => [workspaceId, collection, folder, added]),
    );
    const shrunk = [...folders].flatMap(([folder, added]) => (added > 0 ? [] : folder));
    const dropEmpty = `DELETE FROM record_folders WHERE ${OF_COLLECTION} AND records = 0 AND folder IN (*) RETURNING 1`;
    await selectIn(sql, dropEmpty, [workspaceId, collection], shrunk);
    if (records === 0 && bytes === 0) return;
    await sql.run(
      `INSERT INTO collections (workspace_id, name, records, bytes) VALUES (?, ?, ?, ?) ON CONFLICT (workspace_id, name)
       DO UPDATE SET records = collections.records + excluded.records, bytes = collections.bytes + excluded.bytes`,
      [workspaceId, collection, records, bytes],
    );
    if (records < 0) await this.dropIfUnused(collection);
  }

  private async dropIfUnused(name: string): Promise<void> {
    await this.sql.run(
      "DELETE FROM collections WHERE workspace_id = ? AND name = ? AND records = 0 AND last_number = 0 AND seed IS NULL",
      [this.workspaceId, name],
    );
  }
}

/** For a workspace that has expired. */
export async function deleteRecords(step: Step, workspaceId: string): Promise<void> {
  for (const [table, key] of [
    ["records", "collection, key"],
    ["record_folders", "collection, folder"],
  ]) {
    const columns = `workspace_id, ${key}`;
    const statement = `DELETE FROM ${table} WHERE (${columns}) IN (SELECT ${columns} FROM ${table} WHERE workspace_id = ? LIMIT ?)`;
    while ((await step((sql) => sql.run(statement, [workspaceId, DELETED_AT_ONCE]))) > 0);
  }
}
