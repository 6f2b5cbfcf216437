import { Type } from "@sinclair/typebox";
import { Closed } from "../base/validation.js";
import { Warnings } from "../base/warning.js";
import { importStubs, loadDialect, StubWarning } from "../convert/convert.js";
import { FOREIGN_FORMATS } from "../convert/formats.js";
import { exportData, importWithData } from "../engine/actions/data.js";
import { StoredMock } from "../engine/mocks/mock-spec.js";
import { importDocument } from "../files/import-actions.js";
import { bundleOf, ExportDocument, hasFormat2Mock, MockDocument, writeMockDocument } from "../files/mock-document.js";
import type { App, ControlContext } from "./context.js";
import { leaveBodyUnchecked, readBody } from "./input.js";
import { piecesOf, sendJson, withLastMember } from "./send-json.js";
import { WORKSPACE, WorkspaceParams } from "./shapes.js";

const tags = ["export and import"];
const params = WorkspaceParams;

const ImportQuery = Closed({
  format: Type.Optional(
    Type.Union(
      FOREIGN_FORMATS.map((format) => Type.Literal(format)),
      { description: "The body is another tool's stubs." },
    ),
  ),
  global_templating: Type.Optional(
    Type.Boolean({ description: "For format=wiremock: it ran with --global-response-templating." }),
  ),
  replace: Type.Optional(
    Type.Boolean({
      description: "Take the place of the workspace's mocks, schemas and data, rather than add to them.",
    }),
  ),
});

export function transferRoutes(app: App, context: ControlContext): void {
  const { workspaces, limits } = context;
  app.get(
    `${WORKSPACE}/export`,
    {
      schema: {
        summary: "Get the mocks, schemas, data and seed as one document",
        tags,
        params,
        response: { 200: ExportDocument },
      },
    },
    async ({ params: { workspace_id: id } }, reply) => {
      const data = await exportData(context, id);
      const workspace = await workspaces.get(id);
      const needsFormat2 = data !== undefined || hasFormat2Mock(workspace.mocks.all());
      const pieces = piecesOf(writeMockDocument(bundleOf(workspace), needsFormat2));
      return sendJson(reply, data ? withLastMember(pieces, "data", data) : pieces);
    },
  );

  app.post(
    `${WORKSPACE}/import`,
    {
      schema: {
        summary: "Load an export or a mock file, all or nothing; or another tool's stubs, with warnings",
        tags,
        params,
        querystring: ImportQuery,
        body: MockDocument,
        response: {
          201: Type.Object({
            mocks: Type.Array(StoredMock),
            warnings: Type.Optional(Type.Union([Type.Array(StubWarning), Warnings])),
          }),
        },
      },
      config: { takesBytes: true },
      validatorCompiler: leaveBodyUnchecked,
    },
    async (request, reply) => {
      const { format, global_templating, replace = false } = request.query;
      const dialect = format && (await loadDialect(format, global_templating));
      const { content, spellings } = await readBody(
        request,
        (request.body as unknown as Buffer) ?? Buffer.alloc(0),
        limits,
        dialect ?? { keepsSpellings: true },
      );
      const { workspace_id: id } = request.params;
      const added = dialect
        ? await importWithData(context, id, new Map(), replace, () =>
            importStubs(context, id, dialect, content ?? null, replace),
          )
        : await importDocument(context, id, { content, spellings }, replace);
      return sendJson(reply.code(201), piecesOf(added));
    },
  );
}
