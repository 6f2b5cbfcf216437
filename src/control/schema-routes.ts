import { type Static, Type } from "@sinclair/typebox";
import { NO_SCHEMA } from "../engine/catalog.js";
import { StubwireError } from "../engine/errors.js";
import { splitMethod } from "../engine/method-name.js";
import { Kind } from "../engine/mocks/mock-spec.js";
import { quote } from "../engine/text.js";
import { Closed } from "../engine/validation.js";
import { Warnings } from "../engine/warning.js";
import { compileInTurn } from "../schema/compile/compile-in-turn.js";
import { planSchemaChange } from "../schema/compile/schema-change.js";
import { protoFileOf } from "../schema/descriptors.js";
import type { SchemaCatalog } from "../schema/schema-catalog.js";
import { kindOf } from "../schema/typed-codec.js";
import type { App, ControlContext } from "./context.js";
import { leaveBodyUnchecked } from "./input.js";
import { readUpload, SchemaUpload } from "./schema-upload.js";
import { NoContent, WORKSPACE, WorkspaceParams } from "./shapes.js";

const SCHEMAS = `${WORKSPACE}/schemas`;
const tags = ["schemas"];
const params = WorkspaceParams;

const MethodView = Type.Object({
  method: Type.String(),
  kind: Kind,
  request_type: Type.String(),
  response_type: Type.String(),
});

const SchemaView = Type.Object({
  files: Type.Array(Type.String(), { description: "By the paths that imports and reflection know them by." }),
  services: Type.Array(Type.Object({ name: Type.String(), methods: Type.Array(MethodView) })),
  warnings: Warnings,
});
export type SchemaView = Static<typeof SchemaView>;

function showSchema(catalog: SchemaCatalog): SchemaView {
  const services = new Map([...catalog.services()].sort().map((name) => [name, [] as Static<typeof MethodView>[]]));
  for (const method of catalog.methods()) {
    const declared = catalog.declared(method);
    if (!declared) continue;
    services.get(splitMethod(method).service)?.push({
      method,
      kind: kindOf(declared),
      request_type: declared.inputType.slice(1),
      response_type: declared.outputType.slice(1),
    });
  }
  return {
    files: catalog.fileNames(),
    services: Array.from(services, ([name, methods]) => ({ name, methods })),
    warnings: catalog.warnings.length > 0 ? (catalog.warnings as SchemaView["warnings"]) : undefined,
  };
}

export function schemaRoutes(app: App, context: ControlContext): void {
  const { workspaces, limits } = context;
  app.post(
    SCHEMAS,
    {
      schema: {
        summary: "Add .proto files: as JSON, as a multipart form, as a binary descriptor set, or from an upstream",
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
      if ((upload.parts ?? upload.files)?.length === 0)
        throw new StubwireError("invalid_schema", "The upload has no files");
      const { rebuilt } = await workspaces.change(request.params.workspace_id, async ({ catalog, mocks }, room) => {
        const schema = await compileInTurn(
          { ...upload, kept: catalog.files, isPartial: request.query.partial },
          limits,
        );
        return planSchemaChange(schema, catalog.warnings, mocks, limits, room);
      });
      return reply.code(201).send(showSchema(rebuilt.catalog));
    },
  );

  app.get(
    SCHEMAS,
    { schema: { summary: "List the uploaded files and their services", tags, params, response: { 200: SchemaView } } },
    async (request) => showSchema((await workspaces.get(request.params.workspace_id)).catalog as SchemaCatalog),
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
      await workspaces.change(params.workspace_id, async ({ catalog, mocks }, room) => {
        if (path === undefined) return planSchemaChange(NO_SCHEMA, [], mocks, limits, room);
        const { files, warnings } = catalog;
        const isListed = files.some(({ descriptor }) => protoFileOf(descriptor).name === path);
        const kept = files.filter(({ name, descriptor }) => (isListed ? protoFileOf(descriptor).name : name) !== path);
        if (kept.length === files.length)
          throw new StubwireError("not_found", `The workspace has no file ${quote(path)}`);
        const schema = await compileInTurn({ kept }, limits);
        return planSchemaChange(schema, warnings, mocks, limits, room);
      });
      return reply.code(204).send();
    },
  );
}
