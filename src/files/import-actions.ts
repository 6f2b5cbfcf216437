// The actions that need a document read or a schema compiled, which the engine cannot do itself.

import { StubwireError } from "../base/errors.js";
import { mapInSlices } from "../base/scheduling.js";
import { forReply, type Warning } from "../base/warning.js";
import { quote } from "../base/wording.js";
import { importWithData } from "../engine/actions/data.js";
import type { Engine } from "../engine/actions/engine.js";
import { showMock } from "../engine/mocks/mock.js";
import type { StoredMock } from "../engine/mocks/mock-spec.js";
import { isTextOnly, NO_SCHEMA, type SchemaFile } from "../engine/protocol/schema.js";
import { planSchemaChange } from "../engine/workspaces/schema-change.js";
import { routeWarnings } from "../rest/routes.js";
import { protoFileOf } from "../schema/descriptors/descriptors.js";
import type { Upload } from "../schema/sources/upload.js";
import type { Parsed } from "../text/document.js";
import { compileSchemas } from "./compile-schemas.js";
import { type ImportChange, planImport } from "./import.js";
import { type Bundle, readMockDocument } from "./mock-document.js";
import { readSeedData } from "./seed-data.js";

/** The reply to a write of mocks. */
export interface Added<AnyWarning = Warning> {
  readonly mocks: StoredMock[];
  readonly warnings: AnyWarning[] | undefined;
}

/** All or none. */
export function addMocks(engine: Engine, workspaceId: string, mocks: Bundle["mocks"]): Promise<Added> {
  return importBundle(engine, workspaceId, { mocks, schemas: [] }, false);
}

/** All or nothing. `replace` puts the document in the place of the workspace's mocks, schema and data. */
export async function importDocument(
  engine: Engine,
  workspaceId: string,
  { content, spellings }: Partial<Parsed>,
  replace: boolean,
): Promise<Added> {
  const bundle = await readMockDocument(content, spellings);
  const { data, warnings } = await readSeedData(content, spellings, engine.limits);
  const added = await importWithData(engine, workspaceId, data, replace, () =>
    importBundle(engine, workspaceId, bundle, replace),
  );
  return warnings.length > 0
    ? { ...added, warnings: [...(added.warnings ?? []), ...(forReply(warnings) ?? [])] }
    : added;
}

async function importBundle(
  { workspaces, limits }: Engine,
  workspaceId: string,
  bundle: Bundle,
  replace: boolean,
): Promise<Added> {
  return showAdded(
    await workspaces.change(workspaceId, (workspace, room) =>
      planImport(bundle, replace ? undefined : workspace, limits, { room }),
    ),
  );
}

export async function showAdded({ added, mockWarnings, schema, rebuilt }: ImportChange): Promise<Added> {
  const ofSchema = schema && rebuilt ? [...schema.warnings, ...(await routeWarnings(rebuilt.catalog))] : [];
  const warnings = [...ofSchema, ...(forReply([...mockWarnings.values()].flat()) ?? [])] as Warning[];
  return {
    mocks: await mapInSlices(added, (mock) => showMock(mock, 0)),
    warnings: warnings.length > 0 ? warnings : undefined,
  };
}

/** Adds files to a workspace's schema. */
export async function addSchemaFiles(
  { workspaces, limits }: Engine,
  workspaceId: string,
  upload: Pick<Upload, "parts" | "files">,
  isPartial: boolean | undefined,
): Promise<void> {
  if ((upload.parts ?? upload.files)?.length === 0)
    throw new StubwireError("invalid_schema", "The upload has no files");
  await workspaces.change(workspaceId, async (workspace, room) => {
    const { files, warnings } = workspace.catalog;
    const schema = await compileSchemas({ ...upload, kept: files, isPartial }, limits);
    return planSchemaChange(schema, warnings, workspace, limits, room);
  });
}

/** `path` is a file's name as it is listed, or else as it was uploaded. Without one, all files go. */
export async function deleteSchemaFiles(
  { workspaces, limits }: Engine,
  workspaceId: string,
  path: string | undefined,
): Promise<void> {
  await workspaces.change(workspaceId, async (workspace, room) => {
    if (path === undefined) return planSchemaChange(NO_SCHEMA, [], workspace, limits, room);
    const { files, warnings } = workspace.catalog;
    const listedName = (file: SchemaFile): string => (isTextOnly(file) ? file.name : protoFileOf(file.descriptor).name);
    const isListed = files.some((file) => listedName(file) === path);
    const kept = files.filter((file) => (isListed ? listedName(file) : file.name) !== path);
    if (kept.length === files.length) throw new StubwireError("not_found", `The workspace has no file ${quote(path)}`);
    return planSchemaChange(await compileSchemas({ kept }, limits), warnings, workspace, limits, room);
  });
}
