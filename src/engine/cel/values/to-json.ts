import type { Budget } from "../../../base/budget.js";
import { type Json, type JsonObject, setOwn } from "../../../base/json.js";
import { identityOf, weightOfKey } from "./built-map.js";
import {
  bufferOf,
  CelMap,
  CelType,
  elementsOf,
  isList,
  jsonReading,
  Optional,
  Uint,
  type Value,
  weightOf,
} from "./value.js";

const STEPS_PER_VALUE = 4;
const STEPS_PER_OBJECT = 30;
export const STEPS_PER_TIME_TEXT = 100;

/** The ProtoJSON form of a value. It pays as it goes, since shared parts can make a small value huge. */
export function toJson(given: Value, budget: Budget): Json {
  const value = jsonReading(given);
  budget.spend(STEPS_PER_VALUE + weightOf(value));
  if (typeof value === "string") return value.toWellFormed();
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  if (typeof value === "number") return Number.isFinite(value) ? value : String(value);
  if (typeof value === "boolean" || value === null) return value;
  if (isList(value)) return elementsOf(value, budget).map((element) => toJson(element, budget));
  if (value instanceof CelMap) return objectOf(value, budget);
  if (value instanceof Uint) return toJson(value.value, budget);
  if (value instanceof Uint8Array) return bufferOf(value).toString("base64");
  if (value instanceof Optional) return toJson(value.value ?? null, budget);
  if (value instanceof CelType) return value.name;
  budget.spend(STEPS_PER_TIME_TEXT);
  return String(value);
}

function objectOf(map: CelMap, budget: Budget): JsonObject {
  budget.spend(STEPS_PER_OBJECT);
  const object: JsonObject = {};
  for (const key of map.keys(budget)) {
    budget.spend(STEPS_PER_VALUE + weightOfKey(key));
    const name = String(identityOf(key));
    setOwn(object, name.toWellFormed(), toJson(map.get(key) ?? null, budget));
  }
  return object;
}
