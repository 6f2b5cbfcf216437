import { type Static, Type } from "@sinclair/typebox";
import { checkPart, invalid, StubwireError } from "../base/errors.js";
import type { Json } from "../base/json.js";
import type { Limits } from "../base/limits.js";
import { mapInSlices } from "../base/scheduling.js";
import { validate } from "../base/validation.js";
import { gatherWarnings, type Warn } from "../base/warn.js";
import type { Engine } from "../engine/actions/engine.js";
import { MockBatch } from "../engine/mocks/mock-batch.js";
import { MockSet } from "../engine/mocks/mock-set.js";
import { MockSpec } from "../engine/mocks/mock-spec.js";
import type { Contents } from "../engine/workspaces/workspace.js";
import { planImport } from "../files/import.js";
import { type Added, showAdded } from "../files/import-actions.js";
import type { Dialect, StubContext } from "./dialect/context.js";
import type { ForeignFormat } from "./formats.js";

/** `globalTemplating` says that WireMock ran with `--global-response-templating`. */
export async function loadDialect(format: ForeignFormat, globalTemplating = false): Promise<Dialect> {
  if (format === "wiremock") return (await import("./wiremock/mapping.js")).wireMock(globalTemplating);
  if (globalTemplating) throw invalid("Global templating is a setting of WireMock's, and these are GripMock's stubs");
  return format === "gripmock"
    ? (await import("./gripmock/v3.js")).gripMock
    : (await import("./gripmock/v1.js")).gripMockV1;
}

export const StubWarning = Type.Object({
  pointer: Type.String({ description: "The key in the stub's document, as a JSON Pointer." }),
  message: Type.String(),
  skipped: Type.Boolean({
    description: "Whether the whole stub was left out. Otherwise its mock differs from it in this.",
  }),
});
export type StubWarning = Static<typeof StubWarning>;

export interface ForeignDocument {
  readonly content: Json;
  readonly readBodyFile?: StubContext["readBodyFile"];
}

export interface Converted {
  readonly mocks: MockSpec[];
  readonly warnings: StubWarning[];
}

function noBodyFiles(_name: string, pointer: string): never {
  throw invalid("The file is not here; stubwire convert can read it", pointer);
}

/** Gives a result for each document. Every mock in it is one that a workspace with these contents takes. */
export async function convertDocuments(
  dialect: Dialect,
  documents: readonly ForeignDocument[],
  { catalog, mocks }: Contents,
  limits: Limits,
): Promise<Converted[]> {
  const results = documents.map((): Converted => ({ mocks: [], warnings: [] }));
  const stubs = documents.flatMap((document, at) =>
    dialect.stubsIn(document.content).map((each) => ({ ...each, document, result: results[at] as Converted })),
  );
  const convert = dialect.converterFor(stubs.map(({ stub }) => stub));
  const trial = new MockBatch(mocks, catalog, limits);
  await mapInSlices(stubs, ({ stub, pointer, document, result }, index) => {
    // A stub for several methods would repeat its warnings.
    const warnings = new Map<string, StubWarning>();
    const warn: StubContext["warn"] = (message, at) =>
      warnings.set(at + message, { pointer: pointer + at, message, skipped: false });
    try {
      const context = {
        catalog,
        index,
        total: stubs.length,
        warn,
        readBodyFile: document.readBodyFile ?? noBodyFiles,
      };
      // The engine's checks run on parts of the stub, and then on its mocks. Only the first know the stub's key.
      const heard = new Set<string>();
      const hear: Warn = (message, at) => {
        heard.add(message);
        warn(message, at);
      };
      const hearOfMock: Warn = (message, at) => {
        if (heard.size < heard.add(message).size) warn(`In its mock, at ${at}: ${message}`, "");
      };
      const specs = checkPart("invalid_mock", pointer, () => gatherWarnings(hear, () => convert(stub, context)));
      for (const spec of specs) tryMock(trial, spec, pointer, hearOfMock);
      for (const spec of specs) result.mocks.push(spec);
      for (const warning of warnings.values()) result.warnings.push(warning);
    } catch (error) {
      if (!(error instanceof StubwireError) || error.code !== "invalid_mock") throw error;
      result.warnings.push({ pointer: error.pointer ?? pointer, message: error.message, skipped: true });
    }
  });
  return results;
}

/** Adds a document's stubs to a workspace. They bring no schema, so `replace` keeps the one that is there. */
export async function importStubs(
  { workspaces, limits }: Engine,
  workspaceId: string,
  dialect: Dialect,
  content: Json,
  replace: boolean,
): Promise<Added<StubWarning>> {
  const change = await workspaces.change(workspaceId, async (workspace, room) => {
    const base = { catalog: workspace.catalog, mocks: replace ? new MockSet() : workspace.mocks };
    const [{ mocks, warnings }] = (await convertDocuments(dialect, [{ content }], base, limits)) as [Converted];
    const first = warnings.find(({ skipped }) => skipped);
    if (first && mocks.length === 0)
      throw new StubwireError("invalid_mock", `No stub could be converted. ${first.message}`, first.pointer);
    const bundle = { mocks: mocks.map((spec) => ({ spec, pointer: "" })), schemas: [] };
    const planned = await planImport(bundle, base, limits, { room });
    return { ...planned, deleteMocks: replace ? ("all" as const) : undefined, warnings };
  });
  return { mocks: (await showAdded(change)).mocks, warnings: change.warnings };
}

function tryMock(trial: MockBatch, spec: MockSpec, stubPointer: string, warn: Warn): void {
  try {
    trial.add(validate(MockSpec, spec, "invalid_mock"), "", { warn });
  } catch (error) {
    if (!(error instanceof StubwireError) || error.code !== "invalid_mock") throw error;
    throw new StubwireError("invalid_mock", `Its mock is refused at ${error.pointer}: ${error.message}`, stubPointer);
  }
}
