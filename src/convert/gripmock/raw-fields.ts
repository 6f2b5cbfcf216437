// GripMock shows a request's well-known types as the fields of their messages. These are their JSON forms.
import { invalid } from "../../base/errors.js";
import { isJsonObject, type Json, type JsonObject, mapValues, pointerTo } from "../../base/json.js";
import { textOf } from "../dialect/conditions.js";
import type { Spot } from "../dialect/spot.js";

export function fromRawFields(value: Json, spot: Spot): Json {
  if (Array.isArray(value)) return value.map((item, index) => fromRawFields(item, spot.element(index)));
  if (!isJsonObject(value)) return value;
  const { scalar, wellKnown } = spot.shape ?? {};
  const keys = Object.keys(value).join();
  if (scalar === "timestamp" || scalar === "duration") return timeOf(value, scalar, spot.pointer);
  if (scalar && keys === "value") return value.value as Json;
  if (wellKnown === "FieldMask" && Array.isArray(value.paths)) return maskOf(value.paths, spot);
  if (wellKnown === "Any" && Object.hasOwn(value, "type_url")) return anyOf(value, spot);
  if (wellKnown === "Value" && isRawValue(value)) return contentOf(value);
  if (wellKnown === "ListValue" && Array.isArray(value.values)) return value.values.map(contentOf);
  if (!spot.isMessage && isRawStruct(value)) return structOf(value);
  return mapValues(value, (member, key) => fromRawFields(member, spot.field(key)));
}

export function timeOf(fields: JsonObject, type: "timestamp" | "duration", pointer: string): Json {
  const [seconds, nanos] = ["seconds", "nanos"].map((key) => {
    const text = textOf(fields[key] ?? 0, pointerTo(pointer, key));
    if (!/^-?\d{1,12}$/.test(text)) throw invalid(`A ${type} can only be compared whole`, pointerTo(pointer, key));
    return Number(text);
  }) as [number, number];
  const fraction = String(Math.abs(nanos)).padStart(9, "0");
  if (type === "duration") return `${seconds < 0 || nanos < 0 ? "-" : ""}${Math.abs(seconds)}.${fraction}s`;
  return new Date(seconds * 1000).toISOString().replace("000Z", `${fraction}Z`);
}

export const maskOf = (paths: Json[], spot: Spot): string =>
  spot.literal(paths.map((path) => textOf(path, spot.pointer)).join()) as string;

/** With both its type and its bytes, it is the message that they hold. */
function anyOf({ type_url = null, value }: JsonObject, spot: Spot): Json {
  return value === undefined ? { "@type": type_url } : (spot.literal({ "@type": type_url, "@value": value }) as Json);
}

const VALUE_KIND = /^(null|number|string|bool|struct|list)_value$/;

const isRawValue = (value: Json): value is JsonObject =>
  isJsonObject(value) && Object.keys(value).length > 0 && Object.keys(value).every((key) => VALUE_KIND.test(key));

function isRawStruct(value: Json): value is { fields: Record<string, JsonObject> } {
  if (!isJsonObject(value) || Object.keys(value).join() !== "fields") return false;
  return isJsonObject(value.fields) && Object.values(value.fields).every(isRawValue);
}

const structOf = ({ fields }: { fields: Record<string, JsonObject> }): Json => mapValues(fields, contentOf);

/** Under `equals`, a stub lists the kinds that the value is not, at their defaults. */
function contentOf(value: Json): Json {
  if (!isRawValue(value)) return value;
  const kinds = Object.entries(value);
  const [kind, content] = kinds.find(([, member]) => member) ?? (kinds[0] as [string, Json]);
  if (kind === "null_value") return null;
  if (isRawStruct(content)) return structOf(content);
  if (kind !== "list_value" || !isJsonObject(content)) return content;
  return Array.isArray(content.values) ? content.values.map(contentOf) : [];
}
