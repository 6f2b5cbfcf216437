// GripMock shows a request's well-known types as the fields of their messages. These are their JSON forms.
import { invalid } from "../../base/errors.js";
import { isJsonObject, type Json, type JsonObject, mapValues, pointerTo } from "../../base/json.js";
import { textOf } from "../dialect/conditions.js";
import type { Spot } from "../dialect/spot.js";

export function fromRawFields(value: Json, spot: Spot): Json {
  if (Array.isArray(value)) return value.map((item, index) => fromRawFields(item, spot.element(index)));
  if (!isJsonObject(value)) return value;
  const scalar = spot.shape?.scalar;
  if (scalar === "timestamp" || scalar === "duration") return timeOf(value, scalar, spot.pointer);
  if (scalar && Object.keys(value).join() === "value") return value.value as Json;
  if (!spot.isMessage && isRawStruct(value)) return structOf(value);
  return mapValues(value, (member, key) => fromRawFields(member, spot.field(key)));
}

function timeOf(fields: JsonObject, type: "timestamp" | "duration", pointer: string): Json {
  const [seconds, nanos] = ["seconds", "nanos"].map((key) => {
    const text = textOf(fields[key] ?? 0, pointerTo(pointer, key));
    if (!/^-?\d{1,12}$/.test(text)) throw invalid(`A ${type} can only be compared whole`, pointerTo(pointer, key));
    return Number(text);
  }) as [number, number];
  const fraction = String(Math.abs(nanos)).padStart(9, "0");
  if (type === "duration") return `${seconds < 0 || nanos < 0 ? "-" : ""}${Math.abs(seconds)}.${fraction}s`;
  return new Date(seconds * 1000).toISOString().replace("000Z", `${fraction}Z`);
}

const VALUE_KIND = /^(null|number|string|bool|struct|list)_value$/;

const isRawValue = (value: Json): value is JsonObject =>
  isJsonObject(value) && VALUE_KIND.test(Object.keys(value).join());

function isRawStruct(value: Json): value is { fields: Record<string, JsonObject> } {
  if (!isJsonObject(value) || Object.keys(value).join() !== "fields") return false;
  return isJsonObject(value.fields) && Object.values(value.fields).every(isRawValue);
}

const structOf = ({ fields }: { fields: Record<string, JsonObject> }): Json => mapValues(fields, contentOf);

function contentOf(value: Json): Json {
  if (!isRawValue(value)) return value;
  const [kind, content] = Object.entries(value)[0] as [string, Json];
  if (kind === "null_value") return null;
  if (isRawStruct(content)) return structOf(content);
  return isJsonObject(content) && Array.isArray(content.values) ? content.values.map(contentOf) : content;
}
