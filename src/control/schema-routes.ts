import { type Static, Type } from "@sinclair/typebox";
import { StubwireError } from "../base/errors.js";
import { Closed } from "../base/validation.js";
import { Warnings } from "../base/warning.js";
import { likelyName, quote } from "../base/wording.js";
import { EmulationView, emulatedMethods } from "../engine/actions/emulated-methods.js";
import { Kind } from "../engine/protocol/call-kind.js";
import { addSchemaFiles, deleteSchemaFiles } from "../files/import-actions.js";
import { protoSchemaOf } from "../grpc/protocol.js";
import { routesOf, routeWarnings } from "../rest/routes.js";
import { MethodDetails } from "../schema/describe/method-details.js";
import type { App, ControlContext } from "./context.js";
import { leaveBodyUnchecked } from "./input.js";
import { readUpload, SchemaUpload } from "./schema-upload.js";
import { NoContent, WORKSPACE, WorkspaceParams } from "./shapes.js";

const SCHEMAS = `${WORKSPACE}/schemas`;
const tags = ["schemas"];
const params = WorkspaceParams;

export const MethodView = Type.Object({
  method: Type.String(),
  kind: Kind,
  request_type: Type.String(),
  response_type: Type.String(),
  ...EmulationView.properties,
});

export const SchemaView = Type.Object({
  files: Type.Array(Type.String(), { description: "By the paths that imports and reflection know them by." }),
  services: Type.Array(Type.Object({ name: Type.String(), methods: Type.Array(MethodView) })),
  warnings: Warnings,
});
export type SchemaView = Static<typeof SchemaView>;

async function showSchema({ workspaces, emulates }: ControlContext, workspaceId: string): Promise<SchemaView> {
  const workspace = await workspaces.get(workspaceId);
  const { catalog } = workspace;
  const emulated = await emulatedMethods(workspace, emulates);
  const services = new Map<string, Static<typeof MethodView>[]>();
  for (const protocol of catalog.protocols) {
    const { declarations } = catalog.methodsOf(protocol);
    if (!declarations) continue;
    for (const name of [...declarations.services()].sort()) services.set(name, []);
    for (const method of declarations.methods()) {
      const { kind, request, response } = declarations.signature(method);
      services.get(protocol.serviceOf?.(method) ?? "")?.push({
        method,
        kind,
        request_type: request,
        response_type: response,
        ...emulated.get(method),
      });
    }
  }
  const warnings = [...catalog.warnings, ...(await routeWarnings(catalog))];
  return {
    files: catalog.fileNames(),
    services: Array.from(services, ([name, methods]) => ({ name, methods })),
    warnings: warnings.length > 0 ? (warnings as SchemaView["warnings"]) : undefined,
  };
}

async function showMethod(context: ControlContext, workspaceId: string, given: string): Promise<MethodDetails> {
  const { catalog, timeShare } = await context.workspaces.get(workspaceId);
  const method = catalog.resolve(given, "");
  const schema = protoSchemaOf(catalog);
  const declared = schema.declared(method);
  if (!declared) {
    const likely = likelyName(method, schema.methods());
    throw new StubwireError(
      "not_found",
      `No schema declares ${quote(method)}${likely ? `; did you mean ${likely}?` : ""}`,
    );
  }
  const { describeMethod } = await import("../schema/describe/describe-method.js");
  const routes = ((await routesOf(catalog))?.routes ?? []).filter((route) => route.method === method);
  return {
    ...(await describeMethod(schema, method, declared, context.limits, timeShare)),
    routes: routes.map(({ httpMethod, template }) => `${httpMethod} ${template.text}`),
  };
}

export function schemaRoutes(app: App, context: ControlContext): void {
  const { workspaces } = context;
  app.post(
    SCHEMAS,
    {
      schema: {
        summary:
          "Add .proto or .x files: as JSON, as a multipart form, as a binary descriptor set, or from an upstream",
        tags,
        params,
        querystring: Closed({
          partial: Type.Optional(
            Type.Boolean({ description: "Load what can be loaded, as from a folder, and warn of the rest." }),
          ),
        }),
        body: SchemaUpload,
        response: { 201: SchemaView },
      },
      config: { takesBytes: true },
      validatorCompiler: leaveBodyUnchecked,
    },
    async (request, reply) => {
      await workspaces.get(request.params.workspace_id);
      const upload = await readUpload(request, (request.body as unknown as Buffer) ?? Buffer.alloc(0), context);
      await addSchemaFiles(context, request.params.workspace_id, upload, request.query.partial);
      return reply.code(201).send(await showSchema(context, request.params.workspace_id));
    },
  );

  app.get(
    SCHEMAS,
    { schema: { summary: "List the uploaded files and their services", tags, params, response: { 200: SchemaView } } },
    (request) => showSchema(context, request.params.workspace_id),
  );

  app.get(
    `${SCHEMAS}/methods/:service/:method`,
    {
      schema: {
        summary: "Describe a method's messages, with an example of each",
        tags,
        params: Type.Object({ ...params.properties, service: Type.String(), method: Type.String() }),
        response: { 200: MethodDetails },
      },
    },
    ({ params }) => showMethod(context, params.workspace_id, `/${params.service}/${params.method}`),
  );

  app.delete(
    SCHEMAS,
    {
      schema: {
        summary: "Delete all uploaded files, or one",
        tags,
        params,
        querystring: Closed({ file: Type.Optional(Type.String({ description: "Delete only this file." })) }),
        response: { 204: NoContent },
      },
    },
    async ({ params, query: { file: path } }, reply) => {
      await deleteSchemaFiles(context, params.workspace_id, path);
      return reply.code(204).send(null);
    },
  );
}
