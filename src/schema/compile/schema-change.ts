import type { SchemaFile } from "../../engine/catalog.js";
import { messageOf, StubwireError } from "../../engine/errors.js";
import { enforce, type Limits } from "../../engine/limits.js";
import type { MockSet } from "../../engine/mocks/mock-set.js";
import { recheckMocks } from "../../engine/mocks/recheck.js";
import type { WorkspaceChange } from "../../engine/workspaces/workspace.js";
import { SchemaCatalog } from "../schema-catalog.js";
import { compileSchema } from "./compile-schema.js";
import type { UploadedFile } from "./uploaded-file.js";

export interface SchemaChange extends WorkspaceChange {
  readonly rebuilt: { readonly catalog: SchemaCatalog; readonly mocks: MockSet };
}

/** The change that gives a workspace these files, with its mocks checked against them. */
export async function planSchemaChange(
  kept: readonly SchemaFile[],
  upload: readonly UploadedFile[],
  mocks: MockSet,
  limits: Limits,
): Promise<SchemaChange> {
  const schemaFiles = await compileSchema(kept, upload, limits);
  const catalog = await SchemaCatalog.of(schemaFiles);
  enforce(limits, "maxStoredBytes", catalog.bytes, "The workspace would hold", { code: "too_large" });
  try {
    if (schemaFiles.length > 0) catalog.types();
  } catch (error) {
    throw new StubwireError("invalid_schema", `protoc takes the schema, but protobuf.js does not: ${messageOf(error)}`);
  }
  const rechecked = await recheckMocks(mocks.all(), catalog, limits);
  const putMocks = [...rechecked.all()].filter((mock) => mock.kind !== mocks.get(mock.id)?.kind);
  return { schemaFiles, putMocks, rebuilt: { catalog, mocks: rechecked } };
}
