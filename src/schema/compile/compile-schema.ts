import type { SchemaFile } from "../../engine/catalog.js";
import { StubwireError } from "../../engine/errors.js";
import { enforce, type Limits } from "../../engine/limits.js";
import { mapInSlices } from "../../engine/scheduling.js";
import { quote } from "../../engine/text.js";
import { protoFileOf } from "../descriptors.js";
import { builtinPool } from "../file-pool.js";
import { outlineOf, resolvePaths } from "./file-names.js";
import { runProtoc } from "./protoc.js";
import type { UploadedFile } from "./uploaded-file.js";

/** The codecs depend on these being exactly the server's own. */
const isReserved = (path: string): boolean =>
  path.startsWith("google/protobuf/") && builtinPool().file(path) !== undefined;

/** Compiles a workspace's files together with an upload, which adds to them and replaces those of the same name. */
export async function compileSchema(
  existing: readonly SchemaFile[],
  upload: readonly UploadedFile[],
  limits: Limits,
): Promise<SchemaFile[]> {
  const files = merge(existing, upload);
  if (files.length === 0) return [];
  const bytes = files.reduce(
    (sum, file) => sum + (file.source === null ? file.descriptor.length : Buffer.byteLength(file.source)),
    0,
  );
  enforce(limits, "maxSchemaBytes", bytes, "The schema is", { code: "too_large" });
  enforce(limits, "maxSchemaFiles", files.length, "The schema has", { code: "too_large" });

  const precompiled = files.flatMap((file) =>
    file.source === null && !isReserved(file.name) ? protoFileOf(file.descriptor) : [],
  );
  const texts = files.filter((file) => file.source !== null);
  const outlines = await mapInSlices(texts, ({ name, source }) => outlineOf(name, source));
  const paths = resolvePaths(outlines, new Set(precompiled.map(({ name }) => name)));
  const pathOf = ({ name }: UploadedFile): string => paths.get(name) ?? name;

  const kept = files.filter((file) => !isReserved(pathOf(file)));
  if (kept.length === 0) return [];
  const wanted = kept.map(pathOf);
  const replaced = new Set(wanted);
  const sources = new Map(
    texts.filter((file) => replaced.has(pathOf(file))).map((file) => [pathOf(file), file.source]),
  );
  const importable = [
    ...precompiled,
    ...builtinPool()
      .ownFiles()
      .filter(({ name }) => !replaced.has(name)),
  ];
  const compiled = new Map(
    (await runProtoc({ sources, importable, wanted }, limits)).map((file) => [file.name, file.bytes]),
  );
  return kept.map((file) => {
    const descriptor = compiled.get(pathOf(file));
    if (!descriptor) throw new StubwireError("invalid_schema", `protoc gave nothing for ${file.name}; rename it`);
    return { name: file.name, source: file.source, descriptor };
  });
}

function merge(existing: readonly SchemaFile[], upload: readonly UploadedFile[]): UploadedFile[] {
  const added = new Map<string, UploadedFile>();
  for (const file of upload) {
    const twin = added.get(file.name);
    // Descriptor sets that each include their imports repeat files.
    if (twin && (twin.source !== null || file.source !== null)) {
      throw new StubwireError(
        "invalid_schema",
        `The upload has two files named ${quote(file.name)}; give each its path: curl -F 'file=@shop/api.proto;filename=shop/api.proto'`,
      );
    }
    added.set(file.name, file);
  }
  const kept = existing.filter((file) => !added.has(file.name) && !added.has(protoFileOf(file.descriptor).name));
  return [...(kept as UploadedFile[]), ...added.values()];
}
