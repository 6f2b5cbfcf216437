import { invalid } from "../../base/errors.js";
import { stringifyJson } from "../../base/json.js";
import type { Spellings } from "../../base/spellings.js";
import type { Warn } from "../../base/warn.js";
import { forReply, type Warning } from "../../base/warning.js";
import { quote } from "../../base/wording.js";
import { type Mock, showMock } from "../mocks/mock.js";
import { MockBatch } from "../mocks/mock-batch.js";
import type { MockSet } from "../mocks/mock-set.js";
import type { MockSpec, StoredMock } from "../mocks/mock-spec.js";
import type { Engine } from "./engine.js";
import { checkVersion, type Precondition, versionOf } from "./versions.js";

const MAX_PAGE_BYTES = 8 * 1024 * 1024;

/** Oldest first, after the cursor that the page before gave. */
export async function listMocks(
  engine: Engine,
  workspaceId: string,
  { cursor = "0", method }: { cursor?: string; method?: string },
  limit: number,
): Promise<{ mocks: StoredMock[]; next_cursor: string | null }> {
  const { mocks: set, catalog } = await engine.workspaces.get(workspaceId);
  const listed =
    method === undefined ? set.all() : mocksOf(catalog.protocolOf(method).methodOfMock({ method }, catalog), set);
  const { mocks, hasMore } = pageOf(listed, cursor, limit);
  return {
    mocks: await withCounts(engine, workspaceId, mocks),
    next_cursor: hasMore ? String(mocks.at(-1)?.position) : null,
  };
}

function mocksOf(method: string, set: MockSet): Mock[] {
  return [...(set.forMethod(method)?.all ?? [])].sort((left, right) => left.position - right.position);
}

interface Versioned {
  readonly mock: StoredMock;
  /** Of what the user wrote: calls do not change it. */
  readonly version: string;
}

const textOf = ({ spec }: Mock): string => stringifyJson(spec);

async function versioned(engine: Engine, workspaceId: string, mock: Mock): Promise<Versioned> {
  return { mock: (await withCounts(engine, workspaceId, [mock]))[0] as StoredMock, version: versionOf(textOf(mock)) };
}

export async function readMock(engine: Engine, workspaceId: string, mockId: string): Promise<Versioned> {
  return versioned(engine, workspaceId, (await engine.workspaces.get(workspaceId)).mocks.find(mockId));
}

async function findAsSeen(mocks: MockSet, mockId: string, precondition: Precondition | undefined): Promise<Mock> {
  const mock = mocks.find(mockId);
  await checkVersion("The mock", precondition, () => textOf(mock));
  return mock;
}

/** The mock keeps its id, its call count and its place among equals. */
export async function replaceMock(
  engine: Engine,
  workspaceId: string,
  mockId: string,
  { spec, spellings }: { spec: MockSpec; spellings: Spellings | undefined },
  precondition: Precondition | undefined,
): Promise<Versioned> {
  const { putMocks, warnings } = await engine.workspaces.change(workspaceId, async ({ mocks, catalog }) => {
    const replaced = await findAsSeen(mocks, mockId, precondition);
    const warnings: Warning[] = [];
    const warn: Warn = (message, pointer) => warnings.push({ message, pointer });
    const batch = new MockBatch(mocks, catalog, engine.limits);
    return { putMocks: [batch.replace(replaced, spec, { spellings, warn })], warnings };
  });
  const { mock, version } = await versioned(engine, workspaceId, putMocks[0] as Mock);
  return { mock: { ...mock, warnings: forReply(warnings) }, version };
}

export async function deleteMock(
  { workspaces }: Engine,
  workspaceId: string,
  mockId: string,
  precondition: Precondition | undefined,
): Promise<void> {
  await workspaces.change(workspaceId, async ({ mocks }) => ({
    deleteMocks: [(await findAsSeen(mocks, mockId, precondition)).id],
  }));
}

export async function deleteAllMocks({ workspaces }: Engine, workspaceId: string): Promise<void> {
  await workspaces.change(workspaceId, () => ({ deleteMocks: "all" as const }));
}

async function withCounts({ log }: Engine, workspaceId: string, mocks: readonly Mock[]): Promise<StoredMock[]> {
  const ids = mocks.map(({ id }) => id);
  const counts = await log.callCounts(workspaceId, ids);
  return mocks.map((mock) => showMock(mock, counts.get(mock.id) ?? 0));
}

function pageOf(all: Iterable<Mock>, cursor: string, limit: number): { mocks: Mock[]; hasMore: boolean } {
  if (!/^\d+$/.test(cursor)) throw invalid(`cursor must be the next_cursor of a page, but is ${quote(cursor)}`);
  const after = Number(cursor);
  const mocks: Mock[] = [];
  let bytes = 0;
  for (const mock of all) {
    if (mock.position <= after) continue;
    if (mocks.length === limit || bytes > MAX_PAGE_BYTES) return { mocks, hasMore: true };
    mocks.push(mock);
    bytes += mock.bytes;
  }
  return { mocks, hasMore: false };
}
