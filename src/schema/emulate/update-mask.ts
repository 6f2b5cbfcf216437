// Applies the paths of a field mask, as aip.dev/161 has them.
import { getOwn, isJsonObject, type Json, type JsonObject, setOwn } from "../../base/json.js";
import { quote, suggest } from "../../base/wording.js";
import { jsonNameOf } from "../protojson/root.js";
import {
  type Field,
  fieldsOf,
  holds,
  isSingle,
  isWellKnown,
  type Message,
  messageIn,
  setField,
  valueIn,
} from "./fields.js";
import { badArgument } from "./refusal.js";

const MAX_PATH_PARTS = 32;

/** Fields, and the keys of maps. */
export type Path = readonly (Field | string)[];

const fieldCalled = (type: Message, name: string): Field | undefined =>
  fieldsOf(type).find((field) => field.protoName === name || jsonNameOf(field) === name);

/** Some services begin a path with the request's field that holds the resource. */
export function resolvePath(text: string, type: Message, holderName: string | undefined): Path {
  const parts = (text.match(/`(?:[^`]|``)*`|[^.]+/g) ?? [""]).map((part) =>
    part.startsWith("`") ? part.slice(1, -1).replaceAll("``", "`") : part,
  );
  if (parts.length > MAX_PATH_PARTS)
    throw badArgument(`The mask's path ${quote(text)} has over ${MAX_PATH_PARTS} parts`);
  if (parts.length > 1 && parts[0] === holderName && !fieldCalled(type, parts[0] as string)) parts.shift();
  const path: (Field | string)[] = [];
  let scope: Message | undefined = type;
  for (const part of parts) {
    const last = path.at(-1);
    const isInStruct = path.some((step) => typeof step !== "string" && holds(step, "google.protobuf.Struct"));
    if (part === "*" && last)
      throw badArgument(`The mask's path ${quote(text)} has a wildcard; name the whole field, or one key`);
    if (isInStruct || (typeof last === "object" && last.map)) {
      path.push(part);
      continue;
    }
    if (!scope || (typeof last === "object" && last.repeated))
      throw badArgument(`The mask's path ${quote(text)} goes into a field that can only be set whole`);
    const field: Field | undefined = fieldCalled(scope, part);
    if (!field) {
      const hint = suggest(
        part,
        fieldsOf(scope).map(({ protoName }) => protoName),
      );
      throw badArgument(`The mask's path ${quote(text)} names no field of ${scope.name}; ${hint}`);
    }
    path.push(field);
    scope = messageIn(field);
  }
  return path;
}

/** The paths that an absent mask stands for: every field that has a value. */
export function populatedPaths(message: JsonObject, type: Message): Path[] {
  return fieldsOf(type).flatMap((field): Path[] => {
    const [value, inner] = [valueIn(message, field), messageIn(field)];
    if (value === undefined) return [];
    const deeper = inner && isSingle(field) && !isWellKnown(inner) ? populatedPaths(value as JsonObject, inner) : [];
    return deeper.length > 0 ? deeper.map((path) => [field, ...path]) : [[field]];
  });
}

/** Changes `target` so that it has at this path what `source` has, or nothing if that has nothing. */
export function applyPath(target: JsonObject, source: Json | undefined, [step, ...rest]: Path): void {
  if (step === undefined) return;
  const name = typeof step === "string" ? step : step.protoName;
  let value = isJsonObject(source) ? getOwn(source, name) : undefined;
  if (rest.length > 0) {
    const current = getOwn(target, name);
    if (current === undefined && value === undefined) return;
    const inner = isJsonObject(current) ? current : {};
    applyPath(inner, value, rest);
    value = inner;
  }
  if (typeof step !== "string") setField(target, step, value);
  else if (value === undefined) delete target[name];
  else setOwn(target, name, value);
}
