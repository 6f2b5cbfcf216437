import { StubwireError } from "../base/errors.js";
import type { Limits } from "../base/limits.js";
import type { Room } from "../base/memory.js";
import { mapInSlices } from "../base/scheduling.js";
import type { Warning } from "../base/warning.js";
import type { Mock } from "../engine/mocks/mock.js";
import { MockBatch } from "../engine/mocks/mock-batch.js";
import { MockSet } from "../engine/mocks/mock-set.js";
import { NO_SCHEMA, type Schema } from "../engine/protocol/schema.js";
import { planSchemaChange } from "../engine/workspaces/schema-change.js";
import type { Contents, WorkspaceChange } from "../engine/workspaces/workspace.js";
import { EMPTY_CATALOG } from "../protocols/registry.js";
import { compileSchemas } from "./compile-schemas.js";
import type { Bundle } from "./mock-document.js";

export interface ImportChange extends WorkspaceChange {
  readonly added: readonly Mock[];
  /** About the mocks, by their place in the bundle. */
  readonly mockWarnings: ReadonlyMap<number, readonly Warning[]>;
}

/** Hears of a mock that is refused, by its place in the bundle. The import goes on without it, unless this throws. */
export type OnRefused = (error: StubwireError, index: number) => void;

function rethrow(error: StubwireError): never {
  throw error;
}

export interface ImportOptions {
  readonly onRefused?: OnRefused;
  readonly room?: Room;
  /** The bundle's schemas, if they have been compiled already. */
  readonly schema?: Schema;
}

/** The change that adds a bundle to a workspace's contents or, if none are given, puts it in their place. */
export async function planImport(
  bundle: Bundle,
  existing: Contents | undefined,
  limits: Limits,
  { onRefused = rethrow, schema, room }: ImportOptions = {},
): Promise<ImportChange> {
  const before = existing ?? { catalog: EMPTY_CATALOG, mocks: new MockSet() };
  const compile = (): Schema | Promise<Schema> =>
    bundle.schemas.length > 0
      ? compileSchemas({ kept: before.catalog.files, files: bundle.schemas }, limits)
      : NO_SCHEMA;
  const earlier = [...before.catalog.warnings, ...(bundle.warnings ?? [])];
  const keepsSchema = existing && bundle.schemas.length === 0;
  const schemaChange = keepsSchema
    ? undefined
    : await planSchemaChange(schema ?? (await compile()), earlier, before, limits, room);
  const { catalog, mocks } = schemaChange?.rebuilt ?? before;
  const batch = new MockBatch(mocks, catalog, limits, room);
  const added: Mock[] = [];
  const mockWarnings = new Map<number, Warning[]>();
  await mapInSlices(bundle.mocks, ({ spec, pointer, spellings }, index) => {
    const warnings: Warning[] = [];
    try {
      added.push(
        batch.add(spec, pointer, { spellings, warn: (message, at) => warnings.push({ message, pointer: at }) }),
      );
      if (warnings.length > 0) mockWarnings.set(index, warnings);
    } catch (error) {
      if (!(error instanceof StubwireError) || error.code !== "invalid_mock") throw error;
      onRefused(error, index);
    }
  });
  if (schemaChange) await mapInSlices(added, (mock) => mocks.put(mock));
  const { seed, checksRequests } = bundle;
  const settings = { ...(seed !== undefined && { seed }), ...(checksRequests !== undefined && { checksRequests }) };
  return {
    ...schemaChange,
    settings: Object.keys(settings).length > 0 ? settings : undefined,
    deleteMocks: existing ? undefined : "all",
    putMocks: [...(schemaChange?.putMocks ?? []), ...added],
    added,
    mockWarnings,
  };
}
