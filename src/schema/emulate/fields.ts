// Finds a message's fields by what they are called, in any style, and by their type.
import type protobuf from "protobufjs";
import { getOwn, isJsonObject, type Json, type JsonObject, setOwn } from "../../base/json.js";

export type Field = protobuf.Field;
export type Message = protobuf.Type;

/** `pageSize`, `PageSize` and `page_size` are one name here. */
export const snakeCase = (name: string): string =>
  name
    .replace(/([a-z\d])([A-Z])/g, "$1_$2")
    .replace(/([A-Z])([A-Z][a-z])/g, "$1_$2")
    .toLowerCase();

export const nameOf = (field: Field): string => snakeCase(field.protoName);
export const fullNameOf = (type: Message): string => type.fullName.slice(1);

/** Most of these have a JSON form that is no object. */
export const isWellKnown = (type: Message): boolean => type.fullName.startsWith(".google.protobuf.");

/** Without extensions. A well-known type has none here. */
export const fieldsOf = (type: Message): Field[] =>
  isWellKnown(type) ? [] : type.fieldsArray.filter(({ declaringField }) => !declaringField);

export const isSingle = ({ repeated, map }: Field): boolean => !repeated && !map;
export const isText = (field: Field): boolean => isSingle(field) && field.type === "string";
export const isFlag = (field: Field): boolean => isSingle(field) && field.type === "bool";
export const isInteger = (field: Field): boolean => isSingle(field) && /^(s?fixed|[su]?int)\d+$/.test(field.type);
export const canBeKey = (field: Field): boolean => isText(field) || isInteger(field);

/** Of the field, its elements or its map's values. */
export function messageIn({ resolvedType }: Field): Message | undefined {
  return resolvedType && "fieldsArray" in resolvedType ? resolvedType : undefined;
}

export const holds = (field: Field, typeName: string): boolean =>
  isSingle(field) && messageIn(field)?.fullName === `.${typeName}`;

/** The earlier name wins. */
export function findField(
  type: Message,
  names: readonly string[],
  accepts: (field: Field) => boolean = () => true,
): Field | undefined {
  const fields = fieldsOf(type).filter(accepts);
  for (const name of names) {
    const found = fields.find((field) => nameOf(field) === name);
    if (found) return found;
  }
  return undefined;
}

export function valueIn(message: Json | undefined, field: Field | undefined): Json | undefined {
  return field && isJsonObject(message) ? getOwn(message, field.protoName) : undefined;
}

/** Empty for a field that is absent. */
export const textOf = (message: Json | undefined, field: Field | undefined): string =>
  String(valueIn(message, field) ?? "");

/** Undefined clears the field. A value clears the others of its oneof. */
export function setField(message: JsonObject, field: Field | undefined, value: Json | undefined): void {
  if (!field) return;
  if (value === undefined) return void delete message[field.protoName];
  for (const rival of field.partOf?.fieldsArray ?? []) delete message[rival.protoName];
  setOwn(message, field.protoName, value);
}

function isSameType(left: Field, right: Field): boolean {
  const typeOf = (field: Field): unknown => field.resolvedType ?? field.type;
  const keyOf = (field: Field): unknown => (field as unknown as protobuf.MapField).keyType;
  return typeOf(left) === typeOf(right) && left.repeated === right.repeated && keyOf(left) === keyOf(right);
}

/** The fields that two types have under one name and with one type. */
export function sharedFields(from: Message, to: Message): [from: Field, to: Field][] {
  const targets = new Map(fieldsOf(to).map((field) => [nameOf(field), field]));
  return fieldsOf(from).flatMap((field): [Field, Field][] => {
    const twin = targets.get(nameOf(field));
    return twin && isSameType(field, twin) ? [[field, twin]] : [];
  });
}

export function copyFields(from: Json, pairs: readonly [Field, Field][], into: JsonObject = {}): JsonObject {
  for (const [source, target] of pairs) {
    const value = valueIn(from, source);
    if (value !== undefined) setField(into, target, value);
  }
  return into;
}
