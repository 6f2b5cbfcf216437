// A workspace's mocks in the database. There may be very many, so they are read and written a page at a time.

import { stringifyJson } from "../base/json.js";
import type { MockRecord } from "../engine/mocks/mock.js";
import type { MockSpec } from "../engine/mocks/mock-spec.js";
import type { CallKind } from "../engine/protocol/call-kind.js";
import { parseStoredJson } from "../text/parse-json.js";
import { type Sql, type SqlValue, type Step, selectIn } from "./database.js";

const PAGE_ROWS = 400;
const PAGE_BYTES = 1024 * 1024;
/** A page of these is within its size, so they are read along with their ids. */
const SMALL_SPEC_BYTES = Math.floor(PAGE_BYTES / PAGE_ROWS);
const IN_PAGE = "workspace_id = ? AND id > ? AND id <= ?";

/** The versions of the rows that count. Later ones belong to a change that was never finished; earlier ones are deleted. */
export interface Versions {
  readonly from: number;
  readonly to: number;
}

export interface MockRow {
  id: string;
  position: number;
  createdAt: number;
  kind: CallKind;
  bytes: number;
  spec: string;
}

interface Page {
  /** The parameters of `IN_PAGE`. */
  readonly bounds: readonly SqlValue[];
  readonly rows: readonly { id: string; version: number; bytes: number }[];
}

/** Cuts a list where its parts reach a page's size. */
export function* inPages<T extends { readonly bytes: number }>(items: readonly T[]): Iterable<T[]> {
  for (let start = 0, end = 0; start < items.length; start = end) {
    for (let bytes = 0; end < items.length && end - start < PAGE_ROWS && bytes < PAGE_BYTES; end++)
      bytes += (items[end] as T).bytes;
    yield items.slice(start, end);
  }
}

async function* pagesOf(step: Step, workspaceId: string, fromVersion = -1): AsyncIterable<Page> {
  for (let after = "", isLast = false; !isLast; ) {
    const found = await step((sql) =>
      sql.all<Page["rows"][number]>(
        "SELECT id, version, octet_length(spec) AS bytes FROM mocks WHERE workspace_id = ? AND id > ? AND version >= ? ORDER BY id LIMIT ?",
        [workspaceId, after, fromVersion, PAGE_ROWS],
      ),
    );
    isLast = found.length < PAGE_ROWS;
    for (const rows of inPages(found)) {
      const bounds = [workspaceId, after, rows.at(-1)?.id ?? ""];
      after = rows.at(-1)?.id ?? "";
      yield { bounds, rows };
    }
  }
}

/** Oldest first. `onPage` hears of each page before it is kept, and of a large mock before it is read. */
export async function readMocks(
  step: Step,
  workspaceId: string,
  { from, to }: Versions,
  onPage: (mocks: number, bytes: number) => void,
): Promise<MockRow[]> {
  const mocks: MockRow[] = [];
  for (let isLast = false; !isLast; ) {
    const rows = await step((sql) =>
      sql.all<MockRow>(
        `SELECT id, position, created_at AS "createdAt", kind, octet_length(spec) AS bytes,
           CASE WHEN octet_length(spec) <= ${SMALL_SPEC_BYTES} THEN spec END AS spec
         FROM mocks WHERE workspace_id = ? AND id > ? AND version BETWEEN ? AND ? ORDER BY id LIMIT ?`,
        [workspaceId, mocks.at(-1)?.id ?? "", from, to, PAGE_ROWS],
      ),
    );
    isLast = rows.length < PAGE_ROWS;
    onPage(
      rows.length,
      rows.reduce((sum, { bytes }) => sum + bytes, 0),
    );
    for (const large of inPages(rows.filter(({ bytes }) => bytes > SMALL_SPEC_BYTES)))
      await step((sql) => fillInSpecs(sql, workspaceId, large));
    mocks.push(...rows);
  }
  // Sorting numbers is several times as quick as sorting the rows by them.
  const order = Float64Array.from(mocks, ({ position }, index) => position * mocks.length + index).sort();
  return Array.from(order, (key) => mocks[key % mocks.length] as MockRow);
}

async function fillInSpecs(sql: Sql, workspaceId: string, rows: readonly MockRow[]): Promise<void> {
  const byId = new Map(rows.map((row) => [row.id, row]));
  const query = "SELECT id, spec FROM mocks WHERE workspace_id = ? AND id IN (*)";
  for (const { id, spec } of await selectIn<MockRow>(sql, query, [workspaceId], byId.keys()))
    (byId.get(id) as MockRow).spec = spec;
}

export async function readMockIds(step: Step, workspaceId: string, { from }: Versions): Promise<Set<string>> {
  const ids = new Set<string>();
  for await (const { rows } of pagesOf(step, workspaceId, from)) for (const { id } of rows) ids.add(id);
  return ids;
}

export function* toMockRecords(rows: MockRow[]): Iterable<MockRecord> {
  for (let row = rows.reverse().pop(); row; row = rows.pop()) {
    const { id, position, createdAt, kind, spec, bytes } = row;
    yield { id, position, createdAt, kind, spec: parseStoredJson(spec) as MockSpec, bytes };
  }
}

export async function putMocks(
  sql: Sql,
  workspaceId: string,
  version: number,
  mocks: readonly MockRecord[],
): Promise<void> {
  await sql.runForEach(
    `INSERT INTO mocks (workspace_id, id, position, created_at, kind, spec, version) VALUES (?, ?, ?, ?, ?, ?, ?)
     ON CONFLICT (workspace_id, id) DO UPDATE SET kind = excluded.kind, spec = excluded.spec,
       version = excluded.version, uses = 0, draws = 0`,
    mocks.map(({ id, position, createdAt, kind, spec }) => [
      workspaceId,
      id,
      position,
      createdAt,
      kind,
      stringifyJson(spec),
      version,
    ]),
  );
}

/** Deletes the rows that do not count. */
export async function keepOnly(step: Step, workspaceId: string, { from, to }: Versions): Promise<void> {
  for await (const { bounds, rows } of pagesOf(step, workspaceId)) {
    if (rows.every(({ version }) => version >= from && version <= to)) continue;
    await step((sql) =>
      sql.run(`DELETE FROM mocks WHERE ${IN_PAGE} AND version NOT BETWEEN ? AND ?`, [...bounds, from, to]),
    );
  }
}
