import { type Static, Type } from "@sinclair/typebox";
import { checkPart, invalid, StubwireError } from "../../engine/errors.js";
import type { Json } from "../../engine/json.js";
import type { Limits } from "../../engine/limits.js";
import type { Room } from "../../engine/memory.js";
import { MockBatch } from "../../engine/mocks/mock-batch.js";
import { MockSet } from "../../engine/mocks/mock-set.js";
import { MockSpec } from "../../engine/mocks/mock-spec.js";
import { mapInSlices } from "../../engine/scheduling.js";
import { validate } from "../../engine/validation.js";
import { type Contents, type ImportChange, planImport } from "../import.js";
import type { Dialect, StubContext } from "./context.js";
import type { ForeignFormat } from "./formats.js";

export async function loadDialect(format: ForeignFormat): Promise<Dialect> {
  if (format === "wiremock") return (await import("./wiremock/mapping.js")).wireMock;
  return format === "gripmock"
    ? (await import("./gripmock/v3.js")).gripMock
    : (await import("./gripmock/v1.js")).gripMockV1;
}

export const Warning = Type.Object({
  pointer: Type.String({ description: "The key in the stub's document, as a JSON Pointer." }),
  message: Type.String(),
  skipped: Type.Boolean({
    description: "Whether the whole stub was left out. Otherwise its mock differs from it in this.",
  }),
});
export type Warning = Static<typeof Warning>;

export interface ForeignDocument {
  readonly content: Json;
  readonly readBodyFile?: StubContext["readBodyFile"];
}

export interface Converted {
  readonly mocks: MockSpec[];
  readonly warnings: Warning[];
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
  const impliedKinds = dialect.impliedKinds?.(stubs.map(({ stub }) => stub)) ?? new Map();
  const trial = new MockBatch(mocks, catalog, limits);
  await mapInSlices(stubs, ({ stub, pointer, document, result }, index) => {
    // A stub for several methods would repeat its warnings.
    const warnings = new Map<string, Warning>();
    const warn: StubContext["warn"] = (message, at) =>
      warnings.set(at + message, { pointer: pointer + at, message, skipped: false });
    try {
      const context = {
        catalog,
        index,
        total: stubs.length,
        impliedKinds,
        warn,
        readBodyFile: document.readBodyFile ?? noBodyFiles,
      };
      const specs = checkPart("invalid_mock", pointer, () => dialect.convert(stub, context));
      for (const spec of specs) tryMock(trial, spec, pointer);
      for (const spec of specs) result.mocks.push(spec);
      for (const warning of warnings.values()) result.warnings.push(warning);
    } catch (error) {
      if (!(error instanceof StubwireError) || error.code !== "invalid_mock") throw error;
      result.warnings.push({ pointer: error.pointer ?? pointer, message: error.message, skipped: true });
    }
  });
  return results;
}

/** The change that adds a document's stubs to a workspace. They bring no schema, so `replace` keeps the one that is there. */
export async function planConversion(
  dialect: Dialect,
  content: Json,
  workspace: Contents,
  replace: boolean,
  limits: Limits,
  room: Room,
): Promise<ImportChange & { warnings: Warning[] }> {
  const base = { catalog: workspace.catalog, mocks: replace ? new MockSet() : workspace.mocks };
  const [{ mocks, warnings }] = (await convertDocuments(dialect, [{ content }], base, limits)) as [Converted];
  const [first] = warnings;
  if (first && mocks.length === 0)
    throw new StubwireError("invalid_mock", `No stub could be converted. ${first.message}`, first.pointer);
  const change = await planImport({ mocks: mocks.map((spec) => ({ spec, pointer: "" })), schemas: [] }, base, limits, {
    room,
  });
  return { ...change, deleteMocks: replace ? "all" : undefined, warnings };
}

function tryMock(trial: MockBatch, spec: MockSpec, stubPointer: string): void {
  try {
    trial.add(validate(MockSpec, spec, "invalid_mock"), "");
  } catch (error) {
    if (!(error instanceof StubwireError) || error.code !== "invalid_mock") throw error;
    throw new StubwireError("invalid_mock", `Its mock is refused at ${error.pointer}: ${error.message}`, stubPointer);
  }
}
