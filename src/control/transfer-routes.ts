import { Type } from "@sinclair/typebox";
import { showMock } from "../engine/mocks/mock.js";
import { MockSpec } from "../engine/mocks/mock-spec.js";
import { mapInSlices } from "../engine/scheduling.js";
import { Closed } from "../engine/validation.js";
import { forReply, Warnings } from "../engine/warning.js";
import { loadDialect, planConversion, Warning } from "../files/convert/convert.js";
import { FOREIGN_FORMATS } from "../files/convert/formats.js";
import { type ImportChange, planImport } from "../files/import.js";
import { bundleOf, ExportDocument, MockDocument, readMockDocument, writeMockDocument } from "../files/mock-document.js";
import type { App, ControlContext } from "./context.js";
import { leaveBodyUnchecked, readBody } from "./input.js";
import { piecesOf, sendJson } from "./send-json.js";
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
  replace: Type.Optional(
    Type.Boolean({ description: "Take the place of the workspace's mocks and schemas, rather than add to them." }),
  ),
});

export function transferRoutes(app: App, { workspaces, limits }: ControlContext): void {
  app.get(
    `${WORKSPACE}/export`,
    {
      schema: {
        summary: "Get the mocks, schemas and seed as one document",
        tags,
        params,
        response: { 200: ExportDocument },
      },
    },
    async ({ params }, reply) =>
      sendJson(reply, piecesOf(writeMockDocument(bundleOf(await workspaces.get(params.workspace_id))))),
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
            mocks: Type.Array(MockSpec),
            warnings: Type.Optional(Type.Union([Type.Array(Warning), Warnings])),
          }),
        },
      },
      config: { takesBytes: true },
      validatorCompiler: leaveBodyUnchecked,
    },
    async (request, reply) => {
      const { format, replace } = request.query;
      const dialect = format && (await loadDialect(format));
      const { content, spellings } = await readBody(
        request,
        (request.body as unknown as Buffer) ?? Buffer.alloc(0),
        limits,
        dialect ?? { keepsSpellings: true },
      );
      const { added, warnings, mockWarnings, schema } = await workspaces.change(
        request.params.workspace_id,
        async (workspace, room): Promise<ImportChange & { warnings?: Warning[] }> => {
          if (!dialect)
            return planImport(await readMockDocument(content, spellings), replace ? undefined : workspace, limits, {
              room,
            });
          return planConversion(dialect, content ?? null, workspace, replace ?? false, limits, room);
        },
      );
      const mocks = await mapInSlices(added, (mock) => showMock(mock, 0));
      const all = [...(schema?.warnings ?? []), ...(forReply([...mockWarnings.values()].flat()) ?? [])];
      return sendJson(reply.code(201), piecesOf({ mocks, warnings: all.length > 0 ? all : warnings }));
    },
  );
}
