import { StubwireError } from "../base/errors.js";
import { NO_LIMITS, resolveLimits } from "../base/limits.js";
import type { SchemaWarning } from "../engine/protocol/schema.js";
import { compileSchemas } from "../files/compile-schemas.js";
import { readMockDocument, writeMockDocument } from "../files/mock-document.js";
import { printWarnings } from "../files/warnings.js";
import type { SchemaPaths } from "../schema/sources/disk-files.js";
import type { UploadedFile } from "../schema/sources/uploaded-file.js";
import type { ControlClient } from "./control-client.js";
import { ApiError } from "./errors.js";

/** The server's own limits decide what is too large. */
const LIMITS = { ...NO_LIMITS, maxCompileMs: resolveLimits().maxCompileMs };

export async function uploadText(control: ControlClient, workspacePath: string, body: object): Promise<void> {
  const { warnings = [] } = await control.send<{ warnings?: SchemaWarning[] }>(
    "POST",
    `${workspacePath}/schemas`,
    body,
  );
  printWarnings(warnings);
}

/** Imports are resolved here, where the disk is. They may also mean files that the workspace has already. */
export async function uploadPaths(control: ControlClient, workspacePath: string, paths: SchemaPaths): Promise<void> {
  const { files: existing } = await control.send<{ files: string[] }>("GET", `${workspacePath}/schemas`);
  const importable =
    existing.length > 0 ? (await readMockDocument(await control.send("GET", `${workspacePath}/export`))).schemas : [];
  const { files, warnings } = await compileSchemas({ ...paths, importable }, LIMITS).catch((error) => {
    const isRefusal = error instanceof StubwireError && error.code !== "invalid_file";
    throw isRefusal ? new ApiError(error.message, error.code) : error;
  });
  if (files.length === 0 && warnings.length > 0) throw new TypeError(warnings.map(({ message }) => message).join("\n"));
  await control.send(
    "POST",
    `${workspacePath}/import`,
    writeMockDocument({ mocks: [], schemas: files as UploadedFile[], warnings }),
  );
  printWarnings(warnings);
}
