// What rules need to know of protobuf's types.
import type protobuf from "protobufjs";
import { getOwn, isJsonObject, type Json, type JsonObject, keysOf } from "../../base/json.js";
import { isEnum, jsonKeyOf } from "../protojson/fields.js";
import { scalarDefault, scalarValue } from "../protojson/scalars.js";

/** The type of one value: a field's, an item's or a key's. */
export type Slot = Pick<protobuf.Field, "type" | "resolvedType">;

export const keySlotOf = (field: protobuf.Field): Slot => ({
  type: (field as unknown as protobuf.MapField).keyType,
  resolvedType: null,
});

const SPECIAL_KINDS: Record<string, string> = {
  Any: "any",
  Duration: "duration",
  Timestamp: "timestamp",
  FieldMask: "field_mask",
  Struct: "json",
  Value: "json",
  ListValue: "json",
};

/** The name of its standard rules, such as `int32` or `duration`; else `message`, or `json` for a Struct and its parts. */
export function kindOfSlot({ type: scalar, resolvedType: type }: Slot): string {
  if (!type) return scalar;
  if (isEnum(type)) return "enum";
  if (type.parent?.name !== "protobuf" || type.parent.fullName !== ".google.protobuf") return "message";
  const wrapped = type.name.endsWith("Value") ? type.fields.value?.type : undefined;
  return getOwn(SPECIAL_KINDS, type.name) ?? wrapped ?? "message";
}

export const isUnsigned = (kind: string): boolean => /^(uint|fixed)/.test(kind);

export function enumNumberOf(type: protobuf.Enum, json: Json): number {
  return typeof json === "string" ? (getOwn(type.values, json) ?? 0) : Number(json);
}

/** A message is never zero. */
export function isZero({ type: scalar, resolvedType: type }: Slot, json: Json): boolean {
  if (type) return isEnum(type) && enumNumberOf(type, json) === Object.values(type.values)[0];
  return json === scalarValue(scalar).zero || json === 0;
}

/** Undefined if the field is not set. Unlike a decoded message, a generated one may spell out a zero. */
export function memberOf(message: JsonObject, field: protobuf.Field): Json | undefined {
  const json = getOwn(message, jsonKeyOf(field));
  if (json === undefined || hasPresence(field)) return json;
  if (Array.isArray(json)) return json.length > 0 ? json : undefined;
  if (isJsonObject(json)) return hasKeys(json) ? json : undefined;
  return isZero(field, json) && !Object.is(json, -0) ? undefined : json;
}

const nonEmpty = new WeakSet<JsonObject>();

/** Listing a large map is slow, and a rule may ask many times. */
function hasKeys(map: JsonObject): boolean {
  if (!nonEmpty.has(map) && keysOf(map).length > 0) nonEmpty.add(map);
  return nonEmpty.has(map);
}

export function hasPresence(field: protobuf.Field): boolean {
  if (field.repeated || field.map) return false;
  return Boolean(field.hasPresence) || (field.resolvedType !== null && !isEnum(field.resolvedType));
}

/** What a field reads as while it is not set. */
export function defaultOf(field: protobuf.Field): Json {
  if (field.repeated) return [];
  if (field.map) return {};
  const { resolvedType: type } = field;
  if (!type) return scalarDefault(field);
  if (isEnum(type)) return field.typeDefault as number;
  const empty: Record<string, Json> = {
    message: {},
    duration: "0s",
    timestamp: "1970-01-01T00:00:00Z",
    field_mask: "",
  };
  return getOwn<Json>({ Struct: {}, ListValue: [] }, type.name) ?? empty[kindOfSlot(field)] ?? null;
}
