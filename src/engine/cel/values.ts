// Values on their way into and out of CEL. Objects become Maps, whose keys can be any text.
import type { Budget } from "../budget.js";
import type { Shape } from "../catalog.js";
import { isJsonObject, type Json, type JsonObject, setOwn, sizeOf } from "../json.js";

/** For each typed message, the fields that were absent and stand there with their zero value. */
const zeroFilled = new WeakMap<object, Set<string>>();

export function toCel(value: Json | undefined, shape: Shape | undefined): unknown {
  if (Array.isArray(value)) {
    const elementShape = shape?.element("");
    return value.map((element) => toCel(element, elementShape));
  }
  if (!isJsonObject(value)) {
    if (shape?.scalar === "integer") return BigInt(value as string | number);
    return shape?.scalar === "number" ? Number(value) : (value ?? null);
  }
  const map = new Map<string, unknown>();
  for (const [key, member] of Object.entries(value)) {
    map.set(key, toCel(member, /^[$@]/.test(key) ? undefined : shape?.field(key, "", value).shape));
  }
  const absent = shape?.fieldsWithZero?.().filter(({ name }) => !map.has(name));
  if (absent) {
    for (const field of absent) map.set(field.name, toCel(field.shape.zero, field.shape));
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
