// Values on their way into and out of CEL. Objects become Maps, whose keys can be any text.

import type { Budget } from "../../base/budget.js";
import { isJsonObject, type Json, type JsonObject, keysOf, setOwn, sizeOf } from "../../base/json.js";
import type { Shape } from "../protocol/shape.js";

/** For each typed message, the fields that were absent and stand there with their zero value. */
const zeroFilled = new WeakMap<object, Set<string>>();

/** The parts of a value that an expression looks at. Those of a list are those of each element. */
export interface Usage {
  isWhole?: boolean;
  fields?: Map<string, Usage>;
  /** Of a list: how many of its first elements. */
  length?: number;
}

export const WHOLE: Usage = { isWhole: true };

const STEPS_PER_VALUE = 4;
const STEPS_PER_OBJECT = 30;

// Many mocks may look at one call, which is converted once.
const converted = new WeakMap<object, unknown>();

/** Converts the parts that are used, and pays for them as it goes: in CEL's form, a large message is very large. */
export function toCel(value: Json | undefined, shape: Shape | undefined, usage: Usage, budget: Budget): unknown {
  if (!usage.isWhole || typeof value !== "object" || value === null) return convert(value, shape, usage, budget);
  if (!converted.has(value)) converted.set(value, convert(value, shape, usage, budget));
  return converted.get(value);
}

function convert(value: Json | undefined, shape: Shape | undefined, usage: Usage, budget: Budget): unknown {
  budget.spend(STEPS_PER_VALUE);
  const part = usage.isWhole ? convert : toCel;
  if (Array.isArray(value)) {
    const elementShape = shape?.element("");
    return (usage.isWhole ? value : value.slice(0, usage.length ?? 0)).map((element) =>
      convert(element, elementShape, usage, budget),
    );
  }
  if (!isJsonObject(value)) {
    if (shape?.scalar === "integer") return BigInt(value as string | number);
    return shape?.scalar === "number" ? Number(value) : (value ?? null);
  }
  budget.spend(STEPS_PER_OBJECT);
  const usageOf = (key: string): Usage | undefined => (usage.isWhole ? usage : usage.fields?.get(key));
  const map = new Map<string, unknown>();
  for (const key of usage.isWhole ? keysOf(value) : (usage.fields?.keys() ?? [])) {
    if (!Object.hasOwn(value, key)) continue;
    const fieldShape = /^[$@]/.test(key) ? undefined : shape?.field(key, "", value).shape;
    map.set(key, part(value[key], fieldShape, usageOf(key) as Usage, budget));
  }
  const absent = shape?.fieldsWithZero?.().filter(({ name }) => !map.has(name) && usageOf(name));
  if (absent?.length) {
    for (const field of absent) map.set(field.name, convert(field.shape.zero, field.shape, WHOLE, budget));
    zeroFilled.set(map, new Set(absent.map(({ name }) => name)));
  }
  return map;
}

/** CEL's `has`: a field without presence is there only when it is not zero. */
export function hasField(container: unknown, name: string): boolean {
  if (container instanceof Map) return container.has(name) && !zeroFilled.get(container)?.has(name);
  return isJsonObject(container) && Object.hasOwn(container, name);
}

function membersOf(value: object): Iterable<[unknown, unknown]> {
  return value instanceof Map ? value : Object.entries(value);
}

const STEPS_PER_MEMBER = 4;

/** Spends what it costs to go through a value once, as it goes, since shared parts can make one huge. */
export function spendOn(value: unknown, budget: Budget): number {
  let steps = 1;
  if (typeof value === "string") steps = sizeOf(value);
  if (value instanceof Uint8Array) steps += value.length;
  budget.spend(steps);
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return steps;
  for (const member of Array.isArray(value) ? value : membersOf(value)) {
    budget.spend(STEPS_PER_MEMBER);
    steps += STEPS_PER_MEMBER + spendOn(member, budget);
  }
  return steps;
}

/** The ProtoJSON form of a result. Call {@link spendOn} first. */
export function fromCel(value: unknown): Json {
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  if (typeof value === "number") return Number.isFinite(value) ? value : String(value);
  if (typeof value === "string") return value.toWellFormed();
  if (typeof value !== "object" || value === null) return (value as boolean | undefined) ?? null;
  if (Array.isArray(value)) return value.map(fromCel);
  if (value instanceof Date) return value.toISOString();
  if (value instanceof Uint8Array) return Buffer.from(value).toString("base64");
  const tag = (value as { [Symbol.toStringTag]?: string })[Symbol.toStringTag];
  if (tag === "Map" || tag === undefined) {
    const object: JsonObject = {};
    for (const [key, member] of membersOf(value)) setOwn(object, String(key).toWellFormed(), fromCel(member));
    return object;
  }
  // What is left is the library's own: an unsigned integer, a duration or a type.
  return typeof value.valueOf() === "bigint" ? fromCel(value.valueOf()) : String(value);
}
