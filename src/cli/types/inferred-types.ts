// A Struct method has no schema, so its types are read off its mocks.
import { getOwn, isJsonObject, type Json, type JsonObject } from "../../base/json.js";
import type { MockSpec } from "../../engine/mocks/mock-spec.js";
import { propertyName } from "./type-names.js";

/** Stands for a value whose type a mock does not tell. */
const UNKNOWN = undefined;
type Sample = Json | typeof UNKNOWN;

/** Conditions name only some fields, so each is optional, and others may be sent. */
export function requestType(mocks: readonly MockSpec[]): string {
  const conditions = mocks.flatMap(({ match_conditions = {}, match_stream = [] }) => [
    match_conditions,
    ...(Array.isArray(match_stream) ? match_stream : []),
  ]);
  return typeOf(conditions.flatMap(samplesOfCondition), true, "");
}

/** A field is optional unless every response has it. */
export function responseType(mocks: readonly MockSpec[]): string {
  const responses = mocks.flatMap((mock) =>
    [mock, ...(mock.sequence ?? [])]
      .flatMap((reply) => [
        reply.response,
        ...(Array.isArray(reply.stream) ? reply.stream : []).map(({ response }) => response),
      ])
      .filter((response) => response !== undefined)
      .map((response) => (mock.template ? withoutExpressions(response) : response)),
  );
  return typeOf(responses.length > 0 ? responses : [{}], false, "");
}

function withoutExpressions(value: Json): Sample {
  if (typeof value === "string") return /^\{\{((?!\}\}.*\{\{).)*\}\}$/s.test(value) ? UNKNOWN : value;
  if (Array.isArray(value)) return value.map(withoutExpressions) as Json[];
  return isJsonObject(value)
    ? (Object.fromEntries(
        Object.entries(value).map(([key, member]) => [key, withoutExpressions(member)]),
      ) as JsonObject)
    : value;
}

/** Values of the type that a condition asks for. */
function samplesOfCondition(condition: Json): Sample[] {
  if (Array.isArray(condition)) return [condition.flatMap(samplesOfCondition) as Json[]];
  if (!isJsonObject(condition)) return [condition];
  const entries = Object.entries(condition);
  const fields = entries.filter(([key]) => !key.startsWith("$"));
  const fromOperators = entries.flatMap(([key, operand]): Sample[] => {
    if (/^\$(eq|ne|gte?|lte?|regex)$/.test(key)) return [operand];
    if (/^\$n?in$/.test(key)) return operand as Json[];
    if (key === "$and" || key === "$or") return (operand as Json[]).flatMap(samplesOfCondition);
    return key === "$not" ? samplesOfCondition(operand) : [];
  });
  const fromFields = fields.flatMap(([key, inner]) =>
    samplesOfCondition(inner).map((sample) => ({ [key]: sample }) as JsonObject),
  );
  const samples = [...fromFields, ...fromOperators];
  return samples.length > 0 ? samples : [entries.length === 0 ? {} : UNKNOWN];
}

function typeOf(samples: readonly Sample[], isOpen: boolean, indent: string): string {
  if (samples.length === 0 || samples.includes(UNKNOWN)) return "unknown";
  const lists = samples.filter((sample) => Array.isArray(sample));
  const objects = samples.filter(isJsonObject);
  const scalars = samples.filter((sample) => sample === null || typeof sample !== "object");
  const types = new Set(
    scalars.map((sample) =>
      sample === null ? "null" : typeof sample === "bigint" ? "number" : (typeof sample as string),
    ),
  );
  if (lists.length > 0) types.add(`Array<${typeOf(lists.flat(), isOpen, indent)}>`);
  if (objects.length > 0) types.add(objectType(objects, isOpen, indent));
  return [...types].join(" | ");
}

function objectType(objects: readonly JsonObject[], isOpen: boolean, indent: string): string {
  const keys = new Set(objects.flatMap((object) => Object.keys(object)));
  if (keys.size === 0) return "Record<string, unknown>";
  const members = Array.from(keys, (key) => {
    const having = objects.filter((object) => Object.hasOwn(object, key));
    const mark = isOpen || having.length < objects.length ? "?" : "";
    return `${propertyName(key)}${mark}: ${typeOf(
      having.map((object) => getOwn(object, key)),
      isOpen,
      `${indent}  `,
    )}`;
  });
  if (isOpen) members.push("[field: string]: unknown");
  return `{\n${members.map((member) => `${indent}  ${member};\n`).join("")}${indent}}`;
}
