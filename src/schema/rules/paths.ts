// The paths in a violation: lists of `buf.validate.FieldPathElement`.
import type protobuf from "protobufjs";
import type { JsonObject } from "../../base/json.js";
import { shorten } from "../../base/wording.js";
import { isEnum, jsonKeyOf } from "../protojson/fields.js";
import { isUnsigned, keySlotOf, type Slot } from "./slots.js";

const MAX_KEY_LENGTH = 200;

function typeOf({ type: scalar, resolvedType: type }: Slot): string {
  if (!type) return `TYPE_${scalar.toUpperCase()}`;
  return isEnum(type) ? "TYPE_ENUM" : "TYPE_MESSAGE";
}

function keyOf(field: protobuf.Field, key: string): JsonObject {
  const slot = keySlotOf(field);
  const types = { key_type: typeOf(slot), value_type: typeOf(field) };
  if (slot.type === "string") return { ...types, string_key: shorten(key, MAX_KEY_LENGTH) };
  if (slot.type === "bool") return { ...types, bool_key: key === "true" };
  return { ...types, [isUnsigned(slot.type) ? "uint_key" : "int_key"]: key };
}

/** `subscript` is a list's index, or a map's key. */
export function pathElement(field: protobuf.Field, subscript?: number | string): JsonObject {
  const type = field.map ? "TYPE_MESSAGE" : field.delimited ? "TYPE_GROUP" : typeOf(field);
  const element = { field_number: field.id, field_name: jsonKeyOf(field), field_type: type };
  if (subscript === undefined) return element;
  return { ...element, ...(typeof subscript === "number" ? { index: subscript } : keyOf(field, subscript)) };
}

/** Such as `items[2].labels["a"]`. */
export function pathText(path: readonly JsonObject[]): string {
  const parts = path.map(({ field_name, index, bool_key, int_key, uint_key, string_key }) => {
    const subscript = index ?? bool_key ?? int_key ?? uint_key ?? JSON.stringify(string_key);
    return subscript === undefined ? field_name : `${field_name}[${subscript}]`;
  });
  return parts.join(".");
}
