import { Type } from "@sinclair/typebox";
import type { Json } from "../base/json.js";
import { Closed } from "../base/validation.js";
import { Warnings } from "../base/warning.js";
import { deleteAllMocks, deleteMock, listMocks, readMock, replaceMock } from "../engine/actions/mocks.js";
import { MockPreview, previewMock } from "../engine/actions/preview-mock.js";
import { MockSpec, StoredMock } from "../engine/mocks/mock-spec.js";
import { addMocks } from "../files/import-actions.js";
import { readMockDocument } from "../files/mock-document.js";
import type { App, ControlContext } from "./context.js";
import { preconditionOf, withEtag } from "./etags.js";
import { leaveBodyUnchecked } from "./input.js";
import { piecesOf, sendJson } from "./send-json.js";
import { NextCursor, NoContent, pageQuery, WORKSPACE, WorkspaceParams } from "./shapes.js";

const MOCKS = `${WORKSPACE}/mocks`;
const MOCK = `${MOCKS}/:mock_id`;
const DEFAULT_PAGE_SIZE = 1000;

const MockList = Closed({
  mocks: Type.Array(MockSpec),
  next_cursor: Type.Optional({ ...NextCursor, readOnly: true }),
  warnings: Warnings,
});
const MockPage = Closed({ ...MockList.properties, mocks: Type.Array(StoredMock) });
const NewMocks = Type.Union([MockSpec, Type.Array(MockSpec), MockList]);
const MockParams = Type.Object({ ...WorkspaceParams.properties, mock_id: Type.String() });
const tags = ["mocks"];

export function mockRoutes(app: App, context: ControlContext): void {
  app.post(
    MOCKS,
    {
      schema: {
        summary: "Create one mock, or a list of them: all or none",
        tags,
        params: WorkspaceParams,
        body: NewMocks,
        response: { 201: Type.Union([StoredMock, MockPage]) },
      },
      config: { settlesText: true },
      validatorCompiler: leaveBodyUnchecked,
    },
    async ({ params, body, spellings }, reply) => {
      const bundle = await readMockDocument((body ?? {}) as Json, spellings, NewMocks);
      const { mocks, warnings } = await addMocks(context, params.workspace_id, bundle.mocks);
      if ("method" in body) return reply.code(201).send({ ...(mocks[0] as StoredMock), warnings });
      return sendJson(reply.code(201), piecesOf({ mocks, warnings }));
    },
  );

  app.post(
    `${MOCKS}/preview`,
    {
      schema: {
        summary: "Check a mock without saving it, and say which recent calls it would take",
        tags,
        params: WorkspaceParams,
        querystring: Closed({
          replaces: Type.Optional(Type.String({ description: "The id of the mock that it edits." })),
        }),
        body: MockSpec,
        response: { 200: MockPreview },
      },
    },
    ({ params, query, body: spec, spellings }) =>
      previewMock(context, params.workspace_id, { spec, spellings }, query.replaces),
  );

  app.get(
    MOCKS,
    {
      schema: {
        summary: "List mocks, oldest first",
        tags,
        params: WorkspaceParams,
        querystring: Closed({
          method: Type.Optional(Type.String({ description: "Only the mocks of just this method, or wildcard." })),
          ...pageQuery(DEFAULT_PAGE_SIZE),
        }),
        response: { 200: MockPage },
      },
    },
    async ({ params, query }, reply) => {
      const page = await listMocks(context, params.workspace_id, query, query.limit ?? DEFAULT_PAGE_SIZE);
      return sendJson(reply, piecesOf(page));
    },
  );

  app.delete(
    MOCKS,
    { schema: { summary: "Delete all mocks", tags, params: WorkspaceParams, response: { 204: NoContent } } },
    async ({ params }, reply) => {
      await deleteAllMocks(context, params.workspace_id);
      return reply.code(204).send(null);
    },
  );

  app.get(
    MOCK,
    { schema: { summary: "Read a mock", tags, params: MockParams, response: { 200: StoredMock } } },
    async ({ params }, reply) => {
      const { mock, version } = await readMock(context, params.workspace_id, params.mock_id);
      return withEtag(reply, version).send(mock);
    },
  );

  app.put(
    MOCK,
    {
      schema: {
        summary: "Replace a mock, keeping its id, its call count and its place among equals. Takes If-Match",
        tags,
        params: MockParams,
        body: MockSpec,
        response: { 200: StoredMock },
      },
    },
    async (request, reply) => {
      const { params, body: spec, spellings } = request;
      const [given, precondition] = [{ spec, spellings }, preconditionOf(request)];
      const { mock, version } = await replaceMock(context, params.workspace_id, params.mock_id, given, precondition);
      return withEtag(reply, version).send(mock);
    },
  );

  app.delete(
    MOCK,
    { schema: { summary: "Delete a mock", tags, params: MockParams, response: { 204: NoContent } } },
    async (request, reply) => {
      await deleteMock(context, request.params.workspace_id, request.params.mock_id, preconditionOf(request));
      return reply.code(204).send(null);
    },
  );
}
