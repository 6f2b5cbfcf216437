import type { Schema, SchemaWarning } from "../../engine/catalog.js";
import { enforce, type Limits } from "../../engine/limits.js";
import type { Room } from "../../engine/memory.js";
import type { MockSet } from "../../engine/mocks/mock-set.js";
import { recheckMocks } from "../../engine/mocks/recheck.js";
import type { WorkspaceChange } from "../../engine/workspaces/workspace.js";
import { SchemaCatalog } from "../schema-catalog.js";

export interface SchemaChange extends WorkspaceChange {
  readonly rebuilt: { readonly catalog: SchemaCatalog; readonly mocks: MockSet };
}

/**
 * The change that gives a workspace a schema, with its mocks checked against it. Of the `earlier` warnings, those stay
 * whose services are still left out.
 */
export async function planSchemaChange(
  { files, warnings }: Schema,
  earlier: readonly SchemaWarning[],
  mocks: MockSet,
  limits: Limits,
  room?: Room,
): Promise<SchemaChange> {
  const catalog = await SchemaCatalog.of({ files, warnings }, earlier, room);
  enforce(limits, "maxStoredBytes", catalog.bytes, "The workspace would hold", { code: "too_large" });
  const rechecked = await recheckMocks(mocks.all(), catalog, limits, room);
  const putMocks = [...rechecked.all()].filter((mock) => mock.kind !== mocks.get(mock.id)?.kind);
  return { schema: { files, warnings: catalog.warnings }, putMocks, rebuilt: { catalog, mocks: rechecked } };
}
