// Who may set a field, by its `google.api.field_behavior`.
import { isJsonObject, type Json, type JsonObject, mapValues } from "../../base/json.js";
import { type Behavior, hasBehavior } from "../protojson/google-api.js";
import type { TypeRegistry } from "../protojson/type-registry.js";
import { type Field, fieldsOf, isFlag, type Message, messageIn, setField, valueIn } from "./fields.js";
import { badArgument } from "./refusal.js";

/** The messages under a field, each replaced by what `convert` gives. */
function mapMessages(value: Json, field: Field, convert: (message: JsonObject) => JsonObject): Json {
  const one = (each: Json): Json => (isJsonObject(each) ? convert(each) : each);
  if (Array.isArray(value)) return value.map(one);
  return field.map ? mapValues(value as JsonObject, one) : one(value);
}

/** A copy of a message without the fields that have this behaviour, at any depth. */
export function without(behavior: Behavior, message: JsonObject, type: Message, types: TypeRegistry): JsonObject {
  const copy = { ...message };
  for (const field of fieldsOf(type)) {
    const value = valueIn(message, field);
    if (value === undefined) continue;
    const inner = messageIn(field);
    if (hasBehavior(types, field, behavior)) setField(copy, field, undefined);
    else if (inner)
      setField(
        copy,
        field,
        mapMessages(value, field, (each) => without(behavior, each, inner, types)),
      );
  }
  return copy;
}

/** A flag that is false cannot be told from one that was left out. One field of a oneof stands for all. */
export function isMissing(message: Json, field: Field, types: TypeRegistry): boolean {
  if (isFlag(field) || !hasBehavior(types, field, "REQUIRED") || hasBehavior(types, field, "OUTPUT_ONLY")) return false;
  return (field.partOf?.fieldsArray ?? [field]).every((each) => valueIn(message, each) === undefined);
}

export interface RequiredCheck {
  readonly types: TypeRegistry;
  /** Fields that the server fills in. */
  readonly exempt: readonly Field[];
  /** A field whose message need not be whole. */
  readonly partial?: Field;
}

/** Throws for the first required field that is absent, at any depth. */
export function checkRequired(message: Json, type: Message, check: RequiredCheck, path = ""): void {
  for (const field of fieldsOf(type)) {
    if (check.exempt.includes(field)) continue;
    const at = path + field.protoName;
    if (isMissing(message, field, check.types)) throw badArgument(`${at} is required`);
    const [value, inner] = [valueIn(message, field), messageIn(field)];
    if (value === undefined || !inner || field === check.partial || hasBehavior(check.types, field, "OUTPUT_ONLY"))
      continue;
    mapMessages(value, field, (each) => {
      checkRequired(each, inner, check, `${at}.`);
      return each;
    });
  }
}
