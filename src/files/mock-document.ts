// The one reader and writer of mock files and exports.

import { type Static, type TSchema, Type } from "@sinclair/typebox";
import { canonicalBase64 } from "../base/bytes.js";
import { checkPart, StubwireError } from "../base/errors.js";
import { isJsonObject, type Json, pointerTo } from "../base/json.js";
import { mapInSlices } from "../base/scheduling.js";
import type { Spellings } from "../base/spellings.js";
import { AnyObject, Closed, restoreText, Seed, validate } from "../base/validation.js";
import { Warnings } from "../base/warning.js";
import type { Mock } from "../engine/mocks/mock.js";
import { MockSpec } from "../engine/mocks/mock-spec.js";
import type { SchemaWarning } from "../engine/protocol/schema.js";
import type { Workspace } from "../engine/workspaces/workspace.js";
import { isTextFileName } from "../schema/imports/file-names.js";
import { compiledFile, sourceFile, type UploadedFile } from "../schema/sources/uploaded-file.js";

/** Goes up when a document needs a newer reader. Every earlier version stays readable. */
const FORMAT_VERSION = 2;

const TextByName = (description: string) =>
  Type.Optional(
    Type.Unsafe<Record<string, string>>(Type.Object({}, { additionalProperties: Type.String(), description })),
  );

const editorHint = { $schema: Type.Optional(Type.String({ description: "For editors; Stubwire ignores it." })) };

const Data = AnyObject("Records to begin with, as {collection: {key: record}}.");

export const ExportDocument = Closed({
  ...editorHint,
  format_version: Type.Optional(Type.Integer({ minimum: 1, maximum: FORMAT_VERSION })),
  seed: Type.Optional(Seed),
  check_requests: Type.Optional(Type.Boolean({ description: "Refuse requests that break their buf.validate rules." })),
  schemas: Type.Optional(
    Closed({
      files: TextByName("The text of each .proto or .x file, by its path."),
      descriptors: TextByName("Files that came compiled: a FileDescriptorProto in base64, by its path."),
    }),
  ),
  mocks: Type.Array(MockSpec),
  data: Type.Optional(Data),
  warnings: Warnings,
  next_cursor: Type.Optional(
    Type.Null({ readOnly: true, description: "So that a whole page of mocks can be saved as it is." }),
  ),
});
export type ExportDocument = Static<typeof ExportDocument>;

/** A file may hold records alone. */
const DataDocument = Closed({ ...editorHint, format_version: ExportDocument.properties.format_version, data: Data });

export const MockDocument = Type.Union(
  [Closed({ ...editorHint, ...MockSpec.properties }), Type.Array(MockSpec), ExportDocument, DataDocument],
  {
    title: "Stubwire mocks",
    description: "One mock, a list of mocks, an export, or data alone.",
  },
);

/** What one or more documents hold. */
export interface Bundle {
  /** Each with its place in its document. */
  readonly mocks: readonly { readonly spec: MockSpec; readonly pointer: string; readonly spellings?: Spellings }[];
  readonly schemas: readonly UploadedFile[];
  /** From compiling the schemas elsewhere. */
  readonly warnings?: readonly SchemaWarning[];
  readonly seed?: number;
  readonly checksRequests?: boolean;
}

/** `schema` may allow less than a whole document. */
export async function readMockDocument(
  json: Json | undefined,
  spellings?: Spellings,
  schema: TSchema = MockDocument,
): Promise<Bundle> {
  const version = isJsonObject(json) ? json.format_version : undefined;
  if (typeof version === "number" && version > FORMAT_VERSION) {
    const message = `The document has format ${version}, and this Stubwire reads up to ${FORMAT_VERSION}; upgrade Stubwire`;
    throw new StubwireError("invalid_request", message, "/format_version");
  }
  function check<T extends TSchema>(part: T, value: Json | undefined, pointer: string): Static<T> {
    if (spellings) restoreText(part, value, spellings, "invalid_mock", pointer);
    return validate(part, value, "invalid_mock", pointer);
  }
  // The list may be very long, so it is taken out while the rest is checked, and then checked in slices.
  const list = isJsonObject(json) ? json.mocks : json;
  const specs = Array.isArray(list) ? list.splice(0) : [];
  const isDataAlone =
    isJsonObject(json) && "data" in json && Object.keys(json).every((key) => key in DataDocument.properties);
  let document: Static<typeof MockDocument>;
  try {
    document = check((isDataAlone && schema === MockDocument ? DataDocument : schema) as typeof MockDocument, json, "");
  } finally {
    for (const spec of specs) (list as Json[]).push(spec);
  }
  const placed = (parent: string): Promise<Bundle["mocks"]> =>
    mapInSlices(specs, (spec, index) => {
      const pointer = pointerTo(parent, index);
      return { spec: check(MockSpec, spec, pointer), pointer, spellings };
    });
  if (Array.isArray(document)) return { mocks: await placed(""), schemas: [] };
  if ("mocks" in document) {
    const warnings = document.warnings?.map(({ message, file, services }) => ({ message, file, services }));
    const { seed, check_requests: checksRequests } = document;
    return { mocks: await placed("/mocks"), schemas: schemasOf(document), warnings, seed, checksRequests };
  }
  if ("data" in document) return { mocks: [], schemas: [] };
  // A copy would have no spellings.
  delete document.$schema;
  return { mocks: [{ spec: document, pointer: "", spellings }], schemas: [] };
}

function schemasOf({ schemas = {} }: ExportDocument): UploadedFile[] {
  const read = (key: keyof typeof schemas, toFile: (name: string, text: string) => UploadedFile): UploadedFile[] =>
    Object.entries(schemas[key] ?? {}).map(([name, text]) =>
      checkPart("invalid_schema", pointerTo(`/schemas/${key}`, name), () => toFile(name, text)),
    );
  return [
    ...read("files", sourceFile),
    ...read("descriptors", (name, base64) => compiledFile(name, Buffer.from(canonicalBase64(base64) ?? "", "base64"))),
  ];
}

/** A document gets the lowest format that can hold it, so that older servers can read it where they could. */
export function writeMockDocument(
  { mocks, schemas, seed, checksRequests, warnings = [] }: Bundle,
  needsFormat2 = false,
): ExportDocument {
  const files = Object.fromEntries(schemas.flatMap(({ name, source }) => (source === null ? [] : [[name, source]])));
  const descriptors = Object.fromEntries(
    schemas.flatMap((file) =>
      file.source === null ? [[file.name, Buffer.from(file.descriptor).toString("base64")]] : [],
    ),
  );
  // The receiver finds the other warnings itself.
  const leftOut = warnings.filter(({ services }) => services);
  return {
    format_version: needsFormat2 || checksRequests !== undefined || Object.keys(files).some(isTextFileName) ? 2 : 1,
    seed,
    check_requests: checksRequests,
    schemas: { files, descriptors },
    mocks: mocks.map(({ spec }) => spec),
    warnings: leftOut.length > 0 ? (leftOut as ExportDocument["warnings"]) : undefined,
  };
}

/** All that defines a workspace's answers, and nothing that changes as it is called. */
export function bundleOf({ mocks, catalog, record }: Workspace): Bundle {
  return {
    seed: record.seed ?? undefined,
    checksRequests: record.checksRequests || undefined,
    schemas: catalog.files.toSorted((left, right) => (left.name < right.name ? -1 : 1)) as UploadedFile[],
    mocks: Array.from(mocks.all(), ({ spec, kind }) => {
      // The kind may have come from a mock that has since been deleted.
      const needsKind = kind !== "unary" && !catalog.codec(spec.method).kind;
      return { spec: needsKind ? { ...spec, kind } : spec, pointer: "" };
    }),
  };
}

/** Whether some mock has a key, or a form of one, that format 1 lacks. */
export function hasFormat2Mock(mocks: Iterable<Mock>): boolean {
  for (const { spec, matcher, replies, protocol } of mocks) {
    if (spec.effects || spec.emulate !== undefined || matcher.readsData || replies.readsData) return true;
    if (spec.disabled !== undefined || protocol.textFiles) return true;
    const turns = [spec, ...(spec.sequence ?? [])];
    if (turns.some(({ repeat, stream }) => repeat !== undefined || typeof stream === "string")) return true;
  }
  return false;
}
