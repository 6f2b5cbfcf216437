// Ways of comparing lists and objects that several tools share.
import { invalid } from "../../engine/errors.js";
import { isJsonObject, type Json, type JsonObject, mapValues, stringifyJson } from "../../engine/json.js";
import type { Spot, StubContext } from "./context.js";

export type ToCondition = (value: Json, spot: Spot) => Json;

export const exactly = (value: Json): Json => (typeof value === "object" && value !== null ? { $eq: value } : value);

export function fieldConditions(object: JsonObject, spot: Spot, convert: ToCondition): JsonObject {
  return mapValues(object, (value, key) => convert(value, spot.field(key)));
}

/** These elements in any order; with `only`, no others. */
export function inAnyOrder(items: Json[], spot: Spot, convert: ToCondition, only: boolean, context: StubContext): Json {
  if (new Set(items.map(stringifyJson)).size < items.length)
    context.warn("How often each repeated element occurs is not checked", spot.pointer);
  const $all = items.map((item, index) => convert(item, spot.element(index, { anyPosition: true })));
  return only ? { $all, $size: items.length } : { $all };
}

/** Conditions that no operator has, gathered for a mock's `match_expr`. */
export class Expressions {
  private readonly parts: string[] = [];

  /** `test` gets the CEL for the value. Gives the condition that stands in its place. */
  add(spot: Spot, test: (cel: string) => string): Json {
    if (spot.cel === null)
      throw invalid("This has no equivalent inside an alternative or an unordered list", spot.pointer);
    this.parts.push(test(spot.cel));
    return { $nin: [] };
  }

  /** A list that begins with these values. */
  addPrefix(items: Json[], spot: Spot, test: (item: Json, cel: string) => string): Json {
    const leaves = (value: Json, at: Spot): string[] => {
      if (Array.isArray(value))
        return [
          `size(${at.cel}) >= ${value.length}`,
          ...value.flatMap((item, index) => leaves(item, at.element(index))),
        ];
      return isJsonObject(value)
        ? Object.entries(value).flatMap(([key, member]) => leaves(member, at.field(key)))
        : [test(value, at.cel as string)];
    };
    this.add(spot, () => leaves(items, spot).join(" && "));
    return { $size: { $gte: items.length } };
  }

  toSource(): string | undefined {
    return this.parts.length > 0 ? this.parts.join(" && ") : undefined;
  }
}

export const celEquals = (value: Json, cel: string): string => `${cel} == ${stringifyJson(value)}`;

/** GripMock shows a request's Timestamps, Durations and wrappers as their raw fields. Gives their JSON form. */
export function fromRawFields(value: Json, spot: Spot): Json {
  if (Array.isArray(value)) return value.map((item, index) => fromRawFields(item, spot.element(index)));
  if (!isJsonObject(value)) return value;
  const { scalar } = spot.shape ?? {};
  if (scalar === "timestamp" || scalar === "duration") {
    const [seconds, nanos] = [Number(value.seconds ?? 0), Number(value.nanos ?? 0)];
    const fraction = String(Math.abs(nanos)).padStart(9, "0");
    if (scalar === "duration") return `${seconds < 0 || nanos < 0 ? "-" : ""}${Math.abs(seconds)}.${fraction}s`;
    return new Date(seconds * 1000).toJSON()?.replace("000Z", `${fraction}Z`) ?? value;
  }
  if (scalar && Object.keys(value).join() === "value") return value.value as Json;
  return mapValues(value, (member, key) => fromRawFields(member, spot.field(key)));
}
