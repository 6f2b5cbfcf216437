import { Type } from "@sinclair/typebox";
import { invalid, StubwireError } from "../engine/errors.js";
import type { Json } from "../engine/json.js";
import { type Mock, showMock } from "../engine/mocks/mock.js";
import { MockBatch } from "../engine/mocks/mock-batch.js";
import { MockSpec } from "../engine/mocks/mock-spec.js";
import { mapInSlices } from "../engine/scheduling.js";
import { quote } from "../engine/text.js";
import { Closed } from "../engine/validation.js";
import { forReply, type Warn, type Warning, Warnings } from "../engine/warning.js";
import type { Workspace } from "../engine/workspaces/workspace.js";
import { planImport } from "../files/import.js";
import { readMockDocument } from "../files/mock-document.js";
import type { App, ControlContext } from "./context.js";
import { leaveBodyUnchecked } from "./input.js";
import { piecesOf, sendJson } from "./send-json.js";
import { NextCursor, NoContent, pageQuery, WORKSPACE, WorkspaceParams } from "./shapes.js";

const MOCKS = `${WORKSPACE}/mocks`;
const MOCK = `${MOCKS}/:mock_id`;
const DEFAULT_PAGE_SIZE = 1000;
const MAX_PAGE_BYTES = 8 * 1024 * 1024;

const MockList = Closed({
  mocks: Type.Array(MockSpec),
  next_cursor: Type.Optional({ ...NextCursor, readOnly: true }),
  warnings: Warnings,
});
const NewMocks = Type.Union([MockSpec, Type.Array(MockSpec), MockList]);
const MockParams = Type.Object({ ...WorkspaceParams.properties, mock_id: Type.String() });
const tags = ["mocks"];

function findMock(workspace: Workspace, id: string): Mock {
  const mock = workspace.mocks.get(id);
  if (mock) return mock;
  throw new StubwireError("not_found", `The workspace has no mock ${quote(id)}`);
}

function pageOf(workspace: Workspace, cursor: string, limit: number): { mocks: Mock[]; hasMore: boolean } {
  if (!/^\d+$/.test(cursor)) throw invalid(`cursor must be the next_cursor of a page, but is ${quote(cursor)}`);
  const after = Number(cursor);
  const mocks: Mock[] = [];
  let bytes = 0;
  for (const mock of workspace.mocks.all()) {
    if (mock.position <= after) continue;
    if (mocks.length === limit || bytes > MAX_PAGE_BYTES) return { mocks, hasMore: true };
    mocks.push(mock);
    bytes += mock.bytes;
  }
  return { mocks, hasMore: false };
}

export function mockRoutes(app: App, context: ControlContext): void {
  async function withCounts(workspaceId: string, mocks: readonly Mock[]): Promise<MockSpec[]> {
    const counts = await context.log.callCounts(
      workspaceId,
      mocks.map(({ id }) => id),
    );
    return mocks.map((mock) => showMock(mock, counts.get(mock.id) ?? 0));
  }

  app.post(
    MOCKS,
    {
      schema: {
        summary: "Create one mock, or a list of them: all or none",
        tags,
        params: WorkspaceParams,
        body: NewMocks,
        response: { 201: Type.Union([MockSpec, MockList]) },
      },
      config: { settlesText: true },
      validatorCompiler: leaveBodyUnchecked,
    },
    async ({ params, body, spellings }, reply) => {
      const bundle = await readMockDocument((body ?? {}) as Json, spellings, NewMocks);
      const { added, mockWarnings } = await context.workspaces.change(params.workspace_id, (workspace, room) =>
        planImport({ mocks: bundle.mocks, schemas: [] }, workspace, context.limits, { room }),
      );
      const mocks = await mapInSlices(added, (mock) => showMock(mock, 0));
      const warnings = forReply([...mockWarnings.values()].flat());
      if ("method" in body) return reply.code(201).send({ ...mocks[0], warnings });
      return sendJson(reply.code(201), piecesOf({ mocks, warnings }));
    },
  );

  app.get(
    MOCKS,
    {
      schema: {
        summary: "List mocks, oldest first",
        tags,
        params: WorkspaceParams,
        querystring: Closed(pageQuery(DEFAULT_PAGE_SIZE)),
        response: { 200: MockList },
      },
    },
    async ({ params, query }, reply) => {
      const workspace = await context.workspaces.get(params.workspace_id);
      const { mocks, hasMore } = pageOf(workspace, query.cursor ?? "0", query.limit ?? DEFAULT_PAGE_SIZE);
      const next_cursor = hasMore ? String(mocks.at(-1)?.position) : null;
      return sendJson(reply, piecesOf({ mocks: await withCounts(workspace.id, mocks), next_cursor }));
    },
  );

  app.delete(
    MOCKS,
    { schema: { summary: "Delete all mocks", tags, params: WorkspaceParams, response: { 204: NoContent } } },
    async ({ params }, reply) => {
      await context.workspaces.change(params.workspace_id, () => ({ deleteMocks: "all" as const }));
      return reply.code(204).send();
    },
  );

  app.get(
    MOCK,
    { schema: { summary: "Read a mock", tags, params: MockParams, response: { 200: MockSpec } } },
    async ({ params }) => {
      const workspace = await context.workspaces.get(params.workspace_id);
      return (await withCounts(workspace.id, [findMock(workspace, params.mock_id)]))[0];
    },
  );

  app.put(
    MOCK,
    {
      schema: {
        summary: "Replace a mock, keeping its id, its call count and its place among equals",
        tags,
        params: MockParams,
        body: MockSpec,
        response: { 200: MockSpec },
      },
    },
    async ({ params, body, spellings }) => {
      const { putMocks, warnings } = await context.workspaces.change(params.workspace_id, (workspace) => {
        const batch = new MockBatch(workspace.mocks, workspace.catalog, context.limits);
        const warnings: Warning[] = [];
        const warn: Warn = (message, pointer) => warnings.push({ message, pointer });
        return { putMocks: [batch.replace(findMock(workspace, params.mock_id), body, { spellings, warn })], warnings };
      });
      return { ...(await withCounts(params.workspace_id, putMocks))[0], warnings: forReply(warnings) };
    },
  );

  app.delete(
    MOCK,
    { schema: { summary: "Delete a mock", tags, params: MockParams, response: { 204: NoContent } } },
    async ({ params }, reply) => {
      await context.workspaces.change(params.workspace_id, (workspace) => ({
        deleteMocks: [findMock(workspace, params.mock_id).id],
      }));
      return reply.code(204).send();
    },
  );
}
