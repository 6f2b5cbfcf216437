import { invalid } from "../../base/errors.js";
import type { Spellings } from "../../base/spellings.js";
import type { Warn } from "../../base/warn.js";
import { forReply, type Warning } from "../../base/warning.js";
import { quote } from "../../base/wording.js";
import { type Mock, showMock } from "../mocks/mock.js";
import { MockBatch } from "../mocks/mock-batch.js";
import type { MockSet } from "../mocks/mock-set.js";
import type { MockSpec, StoredMock } from "../mocks/mock-spec.js";
import type { Engine } from "./engine.js";

const MAX_PAGE_BYTES = 8 * 1024 * 1024;

/** Oldest first, after the cursor that the page before gave. */
export async function listMocks(
  engine: Engine,
  workspaceId: string,
  cursor: string | undefined,
  limit: number,
): Promise<{ mocks: StoredMock[]; next_cursor: string | null }> {
  const workspace = await engine.workspaces.get(workspaceId);
  const { mocks, hasMore } = pageOf(workspace.mocks, cursor ?? "0", limit);
  return {
    mocks: await withCounts(engine, workspaceId, mocks),
    next_cursor: hasMore ? String(mocks.at(-1)?.position) : null,
  };
}

export async function readMock(engine: Engine, workspaceId: string, mockId: string): Promise<StoredMock> {
  const { mocks } = await engine.workspaces.get(workspaceId);
  return (await withCounts(engine, workspaceId, [mocks.find(mockId)]))[0] as StoredMock;
}

/** The mock keeps its id, its call count and its place among equals. */
export async function replaceMock(
  engine: Engine,
  workspaceId: string,
  mockId: string,
  spec: MockSpec,
  spellings: Spellings | undefined,
): Promise<StoredMock> {
  const { putMocks, warnings } = await engine.workspaces.change(workspaceId, ({ mocks, catalog }) => {
    const warnings: Warning[] = [];
    const warn: Warn = (message, pointer) => warnings.push({ message, pointer });
    const batch = new MockBatch(mocks, catalog, engine.limits);
    return { putMocks: [batch.replace(mocks.find(mockId), spec, { spellings, warn })], warnings };
  });
  const [stored] = await withCounts(engine, workspaceId, putMocks);
  return { ...(stored as StoredMock), warnings: forReply(warnings) };
}

export async function deleteMock({ workspaces }: Engine, workspaceId: string, mockId: string): Promise<void> {
  await workspaces.change(workspaceId, ({ mocks }) => ({ deleteMocks: [mocks.find(mockId).id] }));
}

export async function deleteAllMocks({ workspaces }: Engine, workspaceId: string): Promise<void> {
  await workspaces.change(workspaceId, () => ({ deleteMocks: "all" as const }));
}

async function withCounts({ log }: Engine, workspaceId: string, mocks: readonly Mock[]): Promise<StoredMock[]> {
  const ids = mocks.map(({ id }) => id);
  const counts = await log.callCounts(workspaceId, ids);
  return mocks.map((mock) => showMock(mock, counts.get(mock.id) ?? 0));
}

function pageOf(set: MockSet, cursor: string, limit: number): { mocks: Mock[]; hasMore: boolean } {
  if (!/^\d+$/.test(cursor)) throw invalid(`cursor must be the next_cursor of a page, but is ${quote(cursor)}`);
  const after = Number(cursor);
  const mocks: Mock[] = [];
  let bytes = 0;
  for (const mock of set.all()) {
    if (mock.position <= after) continue;
    if (mocks.length === limit || bytes > MAX_PAGE_BYTES) return { mocks, hasMore: true };
    mocks.push(mock);
    bytes += mock.bytes;
  }
  return { mocks, hasMore: false };
}
