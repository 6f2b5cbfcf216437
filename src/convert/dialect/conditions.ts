// The pieces of conditions that several tools share.
import { invalid } from "../../base/errors.js";
import { type Json, type JsonObject, jsonEquals, mapValues, stringifyJson } from "../../base/json.js";
import { quote } from "../../base/wording.js";
import { compilePattern } from "../../engine/conditions/pattern.js";
import type { StubContext } from "./context.js";
import type { Spot } from "./spot.js";

export type ToCondition = (value: Json, spot: Spot) => Json;

export const ALWAYS: JsonObject = { $nin: [] };

/** For a test that could never hold in the other tool. Were it to hold here, its mock would take other mocks' calls. */
export function never(reason: string, spot: Spot, context: StubContext): JsonObject {
  context.warn(`${reason}, so this never matched, and does not here`, spot.pointer);
  return { $not: ALWAYS };
}

export function isZeroAt(value: Json, spot: Spot): boolean {
  return spot.shape?.zero !== undefined && jsonEquals(spot.shape.zero, spot.literal(value));
}

/** For a tool that does not see a field that holds its zero value, which an empty pattern or a bound could take in. */
export const whenSet = (condition: JsonObject, spot: Spot): JsonObject =>
  spot.shape?.zero === undefined ? condition : { ...condition, $exists: true };

export function exactly(value: Json, spot: Spot): Json {
  // Throws at the stub's key for a value that does not fit.
  spot.literal(value);
  return typeof value === "object" && value !== null ? { $eq: value } : value;
}

/** One condition that holds when all of these do. */
export function allOf(conditions: readonly JsonObject[]): JsonObject {
  const entries = conditions.flatMap((condition) => Object.entries(condition));
  const merged = Object.fromEntries(entries);
  return Object.keys(merged).length === entries.length ? merged : { $and: [...conditions] };
}

/** For `match_stream`. */
export const everyMessage = (condition: Json): JsonObject => ({ $not: { $contains: { $not: condition } } });

export function fieldConditions(object: JsonObject, spot: Spot, convert: ToCondition): JsonObject {
  return mapValues(object, (value, key) => convert(value, spot.field(key)));
}

/** These elements in any order; with `only`, no others. */
export function inAnyOrder(items: Json[], spot: Spot, convert: ToCondition, only: boolean, context: StubContext): Json {
  if (new Set(items.map(stringifyJson)).size < items.length)
    context.warn("How often each repeated element occurs is not checked", spot.pointer);
  const $all = items.map((item, index) => convert(item, spot.element(index).withoutCel()));
  return only ? { $all, $size: items.length } : { $all };
}

export function regex(pattern: string, { pointer }: Spot): JsonObject {
  compilePattern(pattern, pointer);
  return { $regex: pattern };
}

export const escapePattern = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");

export function textOf(value: Json, pointer: string): string {
  if (typeof value === "object") throw invalid(`This must be text, but is ${quote(value)}`, pointer);
  return String(value);
}
