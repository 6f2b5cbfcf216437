// Equality and order. Both pay as they go.
import type { Budget } from "../../../base/budget.js";
import { compareText } from "../../../base/text-order.js";
import { weightOfKey } from "./built-map.js";
import { fail } from "./failure.js";
import { Duration, parseDuration, parseRfc3339, Timestamp } from "./time.js";
import {
  CelMap,
  celReading,
  Dual,
  isList,
  jsonReading,
  kindOf,
  type List,
  numberIn,
  Optional,
  type Value,
  weightOf,
} from "./value.js";

const STEPS_PER_COMPARISON = 4;
const STEPS_PER_TIME_PARSED = 100;

/** Values of different types are unequal, except that numbers compare by their size. */
export function equals(left: Value, right: Value, budget: Budget): boolean {
  budget.spend(STEPS_PER_COMPARISON + Math.min(weightOf(left), weightOf(right)));
  if (left instanceof Dual || right instanceof Dual) return dualEquals(left, right, budget);
  if (typeof left === "string" || typeof left === "boolean" || left === null) return left === right;
  const number = numberIn(left);
  if (number !== undefined) {
    const other = numberIn(right);
    return other !== undefined && compareNumbers(number, other) === 0;
  }
  if (isList(left)) return isList(right) && listsEqual(left, right, budget);
  if (left instanceof CelMap) return right instanceof CelMap && mapsEqual(left, right, budget);
  if (left instanceof Uint8Array) return right instanceof Uint8Array && Buffer.compare(left, right) === 0;
  if (left instanceof Timestamp) return right instanceof Timestamp && left.nanos === right.nanos;
  if (left instanceof Duration) return right instanceof Duration && left.nanos === right.nanos;
  if (!(left instanceof Optional && right instanceof Optional)) return left === right;
  if (left.value === undefined || right.value === undefined) return left.value === right.value;
  return equals(left.value, right.value, budget);
}

function dualEquals(left: Value, right: Value, budget: Budget): boolean {
  const [one, other] = [jsonReading(left), jsonReading(right)];
  // Text is canonical, so it decides alone. Two enums of different types are equal by name, not by number.
  if (typeof one === "string" && typeof other === "string") return equals(one, other, budget);
  return equals(one, other, budget) || equals(celReading(left, budget), celReading(right, budget), budget);
}

function listsEqual(left: List, right: List, budget: Budget): boolean {
  if (left.length !== right.length) return false;
  for (let index = 0; index < left.length; index++) {
    budget.spend(STEPS_PER_COMPARISON);
    if (!equals(left.at(index) as Value, right.at(index) as Value, budget)) return false;
  }
  return true;
}

function mapsEqual(left: CelMap, right: CelMap, budget: Budget): boolean {
  const keys = left.keys(budget);
  if (keys.length !== right.keys(budget).length) return false;
  return keys.every((key) => {
    budget.spend(STEPS_PER_COMPARISON + weightOfKey(key));
    const other = right.get(key);
    return other !== undefined && equals(left.get(key) as Value, other, budget);
  });
}

/** Exact, also between an integer and a double. */
function compareNumbers(left: bigint | number, right: bigint | number): number {
  if (left < right) return -1;
  if (left > right) return 1;
  return left <= right ? 0 : Number.NaN;
}

function orderOf(left: Value, right: Value): number | undefined {
  const [one, other] = [numberIn(left), numberIn(right)];
  if (one !== undefined && other !== undefined) return compareNumbers(one, other);
  if (typeof left === "string" && typeof right === "string") return compareText(left, right);
  if (typeof left === "boolean" && typeof right === "boolean") return Number(left) - Number(right);
  if (left instanceof Uint8Array && right instanceof Uint8Array) return Buffer.compare(left, right);
  if (left instanceof Timestamp && right instanceof Timestamp) return compareNumbers(left.nanos, right.nanos);
  if (left instanceof Duration && right instanceof Duration) return compareNumbers(left.nanos, right.nanos);
  return undefined;
}

/** Text beside a time field is read as a time if it is one, since `'10s'` sorts before `'9s'`. */
function readBeside(value: Value, other: Value, budget: Budget): Value {
  if (typeof value !== "string" || !(other instanceof Dual)) return celReading(value, budget);
  const field = other.cel(budget);
  if (!(field instanceof Timestamp || field instanceof Duration)) return value;
  budget.spend(STEPS_PER_TIME_PARSED + 20 * Math.min(value.length, 64));
  return (field instanceof Timestamp ? parseRfc3339(value) : parseDuration(value)) ?? value;
}

/** Negative if `left` comes first, and NaN beside a NaN. Fails for values that have no order. */
export function compare(left: Value, right: Value, budget: Budget): number {
  budget.spend(STEPS_PER_COMPARISON + weightOf(jsonReading(left)) + weightOf(jsonReading(right)));
  return (
    orderOf(readBeside(left, right, budget), readBeside(right, left, budget)) ??
    orderOf(jsonReading(left), jsonReading(right)) ??
    fail(`no such overload: ${kindOf(left)} and ${kindOf(right)} have no order`)
  );
}
