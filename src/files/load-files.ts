import { StubwireError } from "../engine/errors.js";
import type { Limits } from "../engine/limits.js";
import { DOCUMENT_FILES, DocumentFile } from "./document-file.js";
import { type Contents, type ImportChange, planImport } from "./import.js";
import { listFiles } from "./list-files.js";
import { type Bundle, readMockDocument } from "./mock-document.js";
import { readProtoFiles, SCHEMA_FILES, withDiskPaths } from "./proto-files.js";

/** Files or folders. */
export interface FileOptions {
  readonly mocks?: readonly string[];
  readonly proto?: readonly string[];
}

export interface LoadedFiles {
  readonly bundle: Bundle;
  /** Puts them in place of whatever a workspace holds. */
  readonly change: ImportChange & { readonly rebuilt: Contents };
  /** The schema files that were read, those that imports brought in too. */
  readonly schemaPaths: readonly string[];
}

const MAX_PROBLEMS_SHOWN = 20;

/** Reads and checks mock and schema files. Its error has a line for each problem, which begins `file:line:column`. */
export async function loadFiles(
  { mocks: mockRoots = [], proto: protoRoots = [] }: FileOptions,
  limits: Limits,
): Promise<LoadedFiles> {
  const problems: (string | (() => Promise<string>))[] = [];
  const mocks: (Bundle["mocks"][number] & { file: DocumentFile })[] = [];
  const protos = await readProtoFiles(protoRoots);
  const schemas = [...protos.files];
  let seed: number | undefined;

  const schemaPlaces = new Map(protos.paths);
  for (const root of mockRoots) if (!protoRoots.includes(root)) await refuseSchemas(root);

  for (const { path } of await listFiles(mockRoots, DOCUMENT_FILES)) {
    let file: DocumentFile | undefined;
    try {
      file = await DocumentFile.read(path, limits);
      const bundle = readMockDocument(file.content ?? []);
      for (const mock of bundle.mocks) mocks.push({ ...mock, file });
      // Exports of several workspaces may well share a schema.
      schemas.push(
        ...bundle.schemas.filter(
          (added) => !schemas.some(({ name, source }) => name === added.name && source === added.source),
        ),
      );
      for (const { name } of bundle.schemas) schemaPlaces.set(name, `${path}: ${name}`);
      seed = bundle.seed ?? seed;
    } catch (error) {
      if (!(error instanceof StubwireError)) throw error;
      problems.push(file ? await file.describe(error) : error.message);
    }
  }

  const bundle = { mocks, schemas, seed };
  const change = await planImport(bundle, undefined, limits, (error, index) => {
    const { file } = mocks[index] as (typeof mocks)[number];
    problems.push(() => file.describe(error));
  }).catch((error) => {
    if (!(error instanceof StubwireError)) throw error;
    problems.push(withDiskPaths(error.message, schemaPlaces));
  });
  if (change && problems.length === 0)
    return { bundle, change: change as LoadedFiles["change"], schemaPaths: [...protos.paths.values()] };

  const lines = await Promise.all(
    problems.slice(0, MAX_PROBLEMS_SHOWN).map((problem) => (typeof problem === "string" ? problem : problem())),
  );
  if (problems.length > lines.length) lines.push(`and ${problems.length - lines.length} more`);
  throw new StubwireError("invalid_file", lines.join("\n"));
}

/** Schemas given where mocks belong would otherwise be passed over in silence. */
async function refuseSchemas(root: string): Promise<void> {
  const paths = (await listFiles([root], new RegExp(`${SCHEMA_FILES.source}|${DOCUMENT_FILES.source}`, "i"))).map(
    ({ path }) => path,
  );
  if (paths.some((path) => SCHEMA_FILES.test(path)) && !paths.some((path) => DOCUMENT_FILES.test(path))) {
    throw new StubwireError("invalid_file", `${root}: this holds schemas and no mocks; give it with --proto`);
  }
}
