import { depthOf, isJsonObject, type Json, type JsonObject, setOwn } from "../../base/json.js";
import { enforce, type Limits } from "../../base/limits.js";
import { decodeText } from "../../text/encodings.js";
import { parseJson } from "../../text/parse-json.js";

export function looksLikeJsonObject(bytes: Uint8Array): boolean {
  return /^\s*\{/.test(Buffer.from(bytes.subarray(0, 64)).toString());
}

/** A message that a caller sent as JSON text. */
export function parseJsonMessage(bytes: Uint8Array, limits: Limits): Json {
  if (bytes.length === 0) return {};
  // The wrapping of a Struct takes three levels for each one of the message.
  return parseJson(decodeText(bytes), { maxDepth: limits.maxDepth, levelsPerDepth: 3 });
}

export function enforceRequestDepth(request: Json, limits: Limits): void {
  enforce(limits, "maxDepth", depthOf(request), "The request is nested", { code: "too_large" });
}

/** Undoes `{"fields":{"k":{"numberValue":1}}}`, if the whole object has that form. */
export function unwrapStruct(wrapped: Json | undefined): JsonObject | undefined {
  const fields = soleMember(wrapped, "fields");
  if (!isJsonObject(fields)) return undefined;
  const struct: JsonObject = {};
  for (const [key, member] of Object.entries(fields)) {
    const value = unwrapValue(member);
    if (value === undefined) return undefined;
    setOwn(struct, key, value);
  }
  return struct;
}

function soleMember(object: Json | undefined, key: string): Json | undefined {
  return isJsonObject(object) && Object.keys(object).length === 1 ? object[key] : undefined;
}

const isEmptyObject = (value: Json | undefined): boolean => isJsonObject(value) && Object.keys(value).length === 0;

function unwrapValue(wrapped: Json): Json | undefined {
  if (!isJsonObject(wrapped)) return undefined;
  // protobuf.js names the chosen member of the oneof in `kind`.
  const [kind, ...others] = Object.keys(wrapped).filter((key) => key !== "kind");
  if (kind === undefined || others.length > 0) return undefined;
  const value = wrapped[kind];
  switch (kind.replace("_value", "Value")) {
    case "nullValue":
      return null;
    case "numberValue":
      return typeof value === "number" || typeof value === "bigint" ? value : undefined;
    case "stringValue":
      return typeof value === "string" ? value : undefined;
    case "boolValue":
      return typeof value === "boolean" ? value : undefined;
    case "structValue":
      return isEmptyObject(value) ? {} : unwrapStruct(value);
    case "listValue":
      return isEmptyObject(value) ? [] : unwrapList(soleMember(value, "values"));
    default:
      return undefined;
  }
}

function unwrapList(values: Json | undefined): Json[] | undefined {
  if (!Array.isArray(values)) return undefined;
  const items = values.map(unwrapValue);
  return items.includes(undefined) ? undefined : (items as Json[]);
}
