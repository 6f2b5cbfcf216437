import { enforce, type Limits } from "../../base/limits.js";
import type { Room } from "../../base/memory.js";
import { recheckMocks } from "../mocks/recheck.js";
import type { Schema, SchemaWarning } from "../protocol/schema.js";
import type { Contents, WorkspaceChange } from "./workspace.js";

export interface SchemaChange extends WorkspaceChange {
  readonly rebuilt: Contents;
}

/**
 * The change that gives a workspace a schema, with its mocks checked against it. Of the `earlier` warnings, those stay
 * whose services are still left out.
 */
export async function planSchemaChange(
  { files, warnings }: Schema,
  earlier: readonly SchemaWarning[],
  { catalog: current, mocks }: Contents,
  limits: Limits,
  room?: Room,
): Promise<SchemaChange> {
  const catalog = await current.withSchema({ files, warnings }, earlier, room);
  enforce(limits, "maxStoredBytes", catalog.bytes, "The workspace would hold", { code: "too_large" });
  const rechecked = await recheckMocks(mocks.all(), catalog, limits, room);
  const putMocks = [...rechecked.all()].filter((mock) => mock.kind !== mocks.get(mock.id)?.kind);
  return { schema: { files, warnings: catalog.warnings }, putMocks, rebuilt: { catalog, mocks: rechecked } };
}
