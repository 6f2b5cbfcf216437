// A workspace's schema in the database.
import type { Schema, SchemaFile } from "../engine/protocol/schema.js";
import type { Sql } from "./database.js";
import { inPages } from "./mock-rows.js";

export async function readSchema(sql: Sql, workspaceId: string, version: number): Promise<Schema> {
  const files = await sql.all<SchemaFile>(
    "SELECT name, source, descriptor FROM schema_files WHERE workspace_id = ? AND version <= ? ORDER BY name",
    [workspaceId, version],
  );
  const [stored] = await sql.all<{ warnings: string }>(
    "SELECT schema_warnings AS warnings FROM workspaces WHERE id = ?",
    [workspaceId],
  );
  return { files, warnings: JSON.parse(stored?.warnings ?? "[]") };
}

export function pagesOfFiles(files: readonly SchemaFile[]): SchemaFile[][] {
  return [...inPages(files.map((file) => ({ ...file, bytes: file.descriptor.length + (file.source?.length ?? 0) })))];
}

export function addFiles(sql: Sql, workspaceId: string, version: number, files: readonly SchemaFile[]): Promise<void> {
  return sql.runForEach(
    "INSERT INTO schema_files (workspace_id, version, name, source, descriptor) VALUES (?, ?, ?, ?, ?)",
    files.map(({ name, source, descriptor }) => [workspaceId, version, name, source, descriptor]),
  );
}

/** Makes the files of this version the workspace's schema. */
export async function switchSchema(
  sql: Sql,
  workspaceId: string,
  version: number,
  { warnings }: Schema,
): Promise<void> {
  await sql.run("UPDATE workspaces SET schema_version = ?, schema_warnings = ? WHERE id = ?", [
    version,
    JSON.stringify(warnings),
    workspaceId,
  ]);
  await sql.run("DELETE FROM schema_files WHERE workspace_id = ? AND version < ?", [workspaceId, version]);
}

/** Deletes those of a change that was never finished. */
export async function dropFilesAfter(sql: Sql, workspaceId: string, version: number): Promise<void> {
  await sql.run("DELETE FROM schema_files WHERE workspace_id = ? AND version > ?", [workspaceId, version]);
}
