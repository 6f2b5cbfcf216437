// The patterns that a field's value has, by the options `google.api.resource` and `resource_reference`.
import type protobuf from "protobufjs";
import { getOwn } from "../../base/json.js";
import { optionImportsOf, type ProtoFile } from "../descriptors/descriptors.js";
import { type ResourceOption, resourceOf } from "../protojson/google-api.js";
import type { TypeRegistry } from "../protojson/type-registry.js";

export interface Naming {
  /** The type of resource that it names, unless it names a parent. */
  readonly resource: string | undefined;
  /** Each is split at its slashes. */
  readonly patterns: readonly (readonly string[])[];
  /** Whether it is the name of the message that it is in. */
  readonly isOwn: boolean;
}

/** APIs refer to these without importing the file that defines them. */
const COMMON: Record<string, string> = {
  "cloudresourcemanager.googleapis.com/Project": "projects/{project}",
  "cloudresourcemanager.googleapis.com/Folder": "folders/{folder}",
  "cloudresourcemanager.googleapis.com/Organization": "organizations/{organization}",
  "cloudbilling.googleapis.com/BillingAccount": "billingAccounts/{billing_account}",
  "locations.googleapis.com/Location": "projects/{project}/locations/{location}",
};
// Real resources stay far below these, which bound the work for each name, and its length.
const MAX_PATTERNS = 32;
const MAX_PATTERN_LENGTH = 500;
const MAX_VARIABLES = 16;

const namings = new WeakMap<protobuf.Field, Naming | undefined>();

/** Undefined for a field that holds no resource's name. */
export function namingOf(types: TypeRegistry, field: protobuf.Field): Naming | undefined {
  if (field.type !== "string") return undefined;
  if (!namings.has(field)) namings.set(field, readNaming(types, field));
  return namings.get(field);
}

function readNaming(types: TypeRegistry, field: protobuf.Field): Naming | undefined {
  const message = field.parent as protobuf.Type;
  const own = resourceOf(types, message);
  if (own && field.protoName === (own.name_field || "name"))
    return { resource: own.type, patterns: split(own.pattern), isOwn: true };
  const reference = types.options.ofField(field)["[google.api.resource_reference]"];
  if (!reference) return undefined;
  const { type, child_type: child = "" } = reference as { type?: string; child_type?: string };
  const patterns = split(patternsOf(types, message, type ?? child));
  return { resource: type, patterns: type ? patterns : patterns.flatMap(parentOf), isOwn: false };
}

/** Leaves out `*`, and placeholders such as `_deleted-topic_`. */
function split(patterns: readonly string[] = []): string[][] {
  return patterns
    .filter((pattern) => /[{/]/.test(pattern) && pattern.length <= MAX_PATTERN_LENGTH)
    .filter((pattern) => pattern.split(/[{*]/).length <= MAX_VARIABLES)
    .slice(0, MAX_PATTERNS)
    .map((pattern) => pattern.split("/"));
}

/** A singleton's name ends with a fixed word, and any other with a collection and an id. */
function parentOf(pattern: readonly string[]): string[][] {
  const parent = pattern.slice(0, pattern.at(-1)?.includes("{") ? -2 : -1);
  return parent.length > 0 ? [parent] : [];
}

type Definitions = ReadonlyMap<string | undefined, readonly string[] | undefined>;

const definitions = new WeakMap<object, Definitions>();

function remembered(
  key: object,
  list: () => Iterable<[string | undefined, readonly string[] | undefined]>,
): Definitions {
  const known = definitions.get(key) ?? new Map(list());
  definitions.set(key, known);
  return known;
}

function definedIn({ options }: TypeRegistry, file: ProtoFile): Definitions {
  return remembered(file, () => {
    if (![...file.imports, ...optionImportsOf(file)].some((name) => name.endsWith("resource.proto"))) return [];
    const resources = [
      options.ofFile(file)["[google.api.resource_definition]"] ?? [],
      options.ofMessagesIn(file).flatMap((each) => each["[google.api.resource]"] ?? []),
    ].flat() as ResourceOption[];
    return resources.map(({ type, pattern }) => [type, pattern]);
  });
}

/** Versions of an API may differ in a resource's patterns, so the files that a message can see come first. */
function patternsOf(types: TypeRegistry, user: protobuf.Type, resource: string): readonly string[] | undefined {
  const { pool } = types;
  const gather = (files: ProtoFile[]) => files.reverse().flatMap((file) => [...definedIn(types, file)]);
  const file = pool.fileWithSymbol(user.fullName.slice(1));
  const near = file && remembered(file.imports, () => gather(pool.withImports([file])));
  const common = getOwn(COMMON, resource);
  return near?.get(resource) ?? (common ? [common] : remembered(pool, () => gather(pool.ownFiles())).get(resource));
}
