import { Type } from "@sinclair/typebox";
import type { Json } from "../engine/json.js";
import { showMock } from "../engine/mocks/mock.js";
import { MockSpec } from "../engine/mocks/mock-spec.js";
import { mapInSlices } from "../engine/scheduling.js";
import { Closed } from "../engine/validation.js";
import { planImport } from "../files/import.js";
import { bundleOf, ExportDocument, MockDocument, readMockDocument, writeMockDocument } from "../files/mock-document.js";
import type { App, ControlContext } from "./context.js";
import { leaveBodyUnchecked } from "./input.js";
import { WORKSPACE, WorkspaceParams } from "./shapes.js";

const tags = ["export and import"];
const params = WorkspaceParams;

const ImportQuery = Closed({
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
    async ({ params }) => writeMockDocument(bundleOf(await workspaces.get(params.workspace_id))),
  );

  app.post(
    `${WORKSPACE}/import`,
    {
      schema: {
        summary: "Load an export or a mock file: all or nothing",
        tags,
        params,
        querystring: ImportQuery,
        body: MockDocument,
        response: { 201: Type.Object({ mocks: Type.Array(MockSpec) }) },
      },
      validatorCompiler: leaveBodyUnchecked,
    },
    async ({ params, query, body }, reply) => {
      const bundle = readMockDocument(body as Json);
      const { added } = await workspaces.change(params.workspace_id, (workspace) =>
        planImport(bundle, query.replace ? undefined : workspace, limits),
      );
      return reply.code(201).send({ mocks: await mapInSlices(added, (mock) => showMock(mock, 0)) });
    },
  );
}
