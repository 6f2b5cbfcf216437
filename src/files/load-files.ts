import { StubwireError } from "../base/errors.js";
import { pointerTo } from "../base/json.js";
import type { Limits } from "../base/limits.js";
import type { Room } from "../base/memory.js";
import { mapInSlices } from "../base/scheduling.js";
import type { Warning } from "../base/warning.js";
import { checkSeedFits, type SeedData } from "../engine/data/bulk.js";
import type { Contents } from "../engine/workspaces/workspace.js";
import { routeWarnings } from "../rest/routes.js";
import type { CompiledSchema } from "../schema/compile/compile-schema.js";
import { SCHEMA_FILES } from "../schema/imports/file-names.js";
import type { SchemaPaths } from "../schema/sources/disk-files.js";
import type { UploadedFile } from "../schema/sources/uploaded-file.js";
import { DOCUMENT_FILES, DocumentFile } from "../text/document-file.js";
import { listFiles } from "../text/list-files.js";
import { compileSchemas } from "./compile-schemas.js";
import { type ImportChange, planImport } from "./import.js";
import { type Bundle, readMockDocument } from "./mock-document.js";
import { readSeedData } from "./seed-data.js";

/** Files or folders. */
export interface FileOptions extends SchemaPaths {
  readonly mocks?: readonly string[];
}

export interface LoadedFiles {
  /** With the mocks as they are stored. */
  readonly bundle: Bundle;
  /** Puts them in place of whatever a workspace holds. */
  readonly change: ImportChange & { readonly rebuilt: Contents };
  readonly schema: CompiledSchema;
  readonly data: SeedData;
  /** Each begins with its file. */
  readonly warnings: readonly { readonly message: string; readonly file?: string }[];
}

const NOTHING_COMPILED: CompiledSchema = {
  files: [],
  warnings: [],
  lost: [],
  servicePaths: new Map(),
  lookedAt: [],
  textFiles: [],
};
const MAX_PROBLEMS_SHOWN = 20;

/**
 * Reads and checks mock and schema files. Its error has a line for each problem, which begins `file:line:column`.
 * `isServing` keeps the work off the thread that answers calls.
 */
export async function loadFiles(
  { mocks: mockRoots = [], proto = [], protoPath = [] }: FileOptions,
  limits: Limits,
  isServing = false,
  room?: Room,
): Promise<LoadedFiles> {
  if (protoPath.length > 0 && proto.length === 0)
    throw new StubwireError("invalid_request", "-I is only searched for imports; give the files to load with --proto");
  const problems: (string | (() => Promise<string>))[] = [];
  const mocks: (Bundle["mocks"][number] & { file: DocumentFile })[] = [];
  const embedded: (UploadedFile & { label: string })[] = [];
  const warnings: LoadedFiles["warnings"][number][] = [];
  const data = new Map<string, Map<string, string>>();
  let seed: number | undefined;
  let checksRequests: boolean | undefined;

  for (const root of mockRoots)
    if (await lacksMocks(root, proto)) warnings.push({ message: `${root}: ${NO_MOCKS}`, file: root });

  for (const { path } of await listFiles(mockRoots, DOCUMENT_FILES)) {
    let file: DocumentFile | undefined;
    try {
      file = await DocumentFile.read(path, limits, { keepsSpellings: true }, isServing, room);
      const bundle = await readMockDocument(file.content ?? [], file.spellings);
      for (const mock of bundle.mocks) mocks.push({ ...mock, file });
      for (const schema of bundle.schemas) embedded.push({ ...schema, label: `${path}: ${schema.name}` });
      seed = bundle.seed ?? seed;
      checksRequests = bundle.checksRequests ?? checksRequests;
      for (const warning of await addData(data, file, limits))
        warnings.push({ message: await file.describe(warning), file: path });
    } catch (error) {
      if (!(error instanceof StubwireError)) throw error;
      problems.push(file ? await file.describe(error) : error.message);
    }
  }

  try {
    await checkSeedFits(data, limits);
    const hasSchema = proto.length + embedded.length > 0;
    const schema = hasSchema
      ? await compileSchemas({ proto, protoPath, files: embedded }, limits, isServing)
      : NOTHING_COMPILED;
    const bundle = { mocks, schemas: schema.files as UploadedFile[], warnings: schema.warnings, seed, checksRequests };
    const onRefused = (error: StubwireError, index: number): void =>
      void problems.push(() => (mocks[index] as (typeof mocks)[number]).file.describe(error));
    const change = (await planImport(bundle, undefined, limits, { onRefused, schema, room })) as LoadedFiles["change"];
    if (problems.length === 0) {
      for (const [index, found] of change.mockWarnings) {
        const { file } = mocks[index] as (typeof mocks)[number];
        for (const warning of found) warnings.push({ message: await file.describe(warning), file: file.path });
      }
      const stored = { ...bundle, mocks: change.added.map(({ spec }) => ({ spec, pointer: "" })) };
      const ofRoutes = await routeWarnings(change.rebuilt.catalog);
      return { bundle: stored, change, schema, data, warnings: [...schema.warnings, ...ofRoutes, ...warnings] };
    }
  } catch (error) {
    if (!(error instanceof StubwireError)) throw error;
    problems.push(error.message);
  }

  const lines = await Promise.all(
    problems.slice(0, MAX_PROBLEMS_SHOWN).map((problem) => (typeof problem === "string" ? problem : problem())),
  );
  if (problems.length > lines.length) lines.push(`and ${problems.length - lines.length} more`);
  throw new StubwireError("invalid_file", lines.join("\n"));
}

/** Gives what is probably a mistake in the file's records. */
async function addData(all: Map<string, Map<string, string>>, file: DocumentFile, limits: Limits): Promise<Warning[]> {
  const { data, warnings } = await readSeedData(file.content, file.spellings, limits);
  for (const [name, records] of data) {
    const merged = all.get(name) ?? new Map<string, string>();
    all.set(name, merged);
    await mapInSlices(records, ([key, text]) => {
      const pointer = pointerTo(pointerTo("/data", name), key);
      if (merged.has(key))
        warnings.push({ message: "An earlier file has a record with this key; this one is used", pointer });
      merged.set(key, text);
    });
  }
  return warnings;
}

const NO_MOCKS =
  "There is no .json, .jsonc, .yaml or .yml file here, so --mocks loads nothing from it. Give the folder that holds " +
  "the mock files; hidden folders and node_modules are not searched.";

/** Throws for schemas that were given where mocks belong. */
async function lacksMocks(root: string, protoRoots: readonly string[]): Promise<boolean> {
  const found = await listFiles([root], new RegExp(`${SCHEMA_FILES.source}|${DOCUMENT_FILES.source}`, "i"));
  if (found.some(({ path }) => !SCHEMA_FILES.test(path))) return false;
  if (found.length === 0 || protoRoots.includes(root)) return true;
  throw new StubwireError("invalid_file", `${root}: this holds schemas and no mocks; give it with --proto`);
}
