// Finds a message's fields by what they are called, in any style, and by their type.
import type protobuf from "protobufjs";
import type { Budget } from "../../base/budget.js";
import { childrenOf, getOwn, isJsonObject, type Json, type JsonObject, setOwn } from "../../base/json.js";
import { jsonNameOf } from "../protojson/root.js";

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

const ownFields = new WeakMap<Message, readonly Field[]>();

/** Without extensions. A well-known type has none here. */
export function fieldsOf(type: Message): readonly Field[] {
  let fields = ownFields.get(type);
  if (!fields) {
    fields = isWellKnown(type) ? [] : type.fieldsArray.filter(({ declaringField }) => !declaringField);
    ownFields.set(type, fields);
  }
  return fields;
}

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

/** Converting a message looks at every field that its type declares, however few of them it sets. */
export function payForMessage(json: Json | undefined, type: Message, stepsPerField: number, budget: Budget): void {
  if (!isJsonObject(json)) return;
  const fields = fieldsOf(type);
  budget.spend(stepsPerField * (STEPS_PER_MESSAGE + fields.length));
  for (const field of fields) {
    const inner = messageIn(field);
    const value = inner && (valueIn(json, field) ?? getOwn(json, jsonNameOf(field)));
    if (!inner || typeof value !== "object" || value === null) continue;
    for (const each of isSingle(field) ? [value] : childrenOf(value)) payForMessage(each, inner, stepsPerField, budget);
  }
}

/** In those of a field. */
const STEPS_PER_MESSAGE = 10;
