import type { Budget } from "../../../base/budget.js";
import { identityOf } from "../values/built-map.js";
import { compare, equals } from "../values/compare.js";
import { fail } from "../values/failure.js";
import { Duration, Timestamp } from "../values/time.js";
import {
  type CelMap,
  celReading,
  checkedInt,
  elementsOf,
  isList,
  jsonReading,
  kindOf,
  LazyList,
  type List,
  MAX_INT,
  numberIn,
  Optional,
  STEPS_PER_ELEMENT,
  Uint,
  type Value,
  weightOf,
} from "../values/value.js";
import type { Context, Definitions } from "./overloads.js";

const STEPS_PER_GROUPING = 40;

function slice(list: List, start: bigint, end: bigint, { budget }: Context): List {
  if (start < 0n || end < start || end > list.length)
    fail(`A list of ${list.length} has no slice from ${start} to ${end}`);
  const first = Number(start);
  return elementsOf(new LazyList(Number(end - start), (index) => list.at(first + index) as Value), budget);
}

function flatten(list: List, depth: number, budget: Budget, into: Value[] = []): Value[] {
  if (depth < 0) fail("flatten takes a depth that is not negative");
  for (const element of elementsOf(list, budget)) {
    if (depth > 0 && isList(element)) flatten(element, depth - 1, budget, into);
    else into.push(element);
  }
  return into;
}

const groupOf = (value: Value): unknown =>
  value instanceof Duration || value instanceof Timestamp ? value.nanos : identityOf(value);

function distinct(list: List, { budget }: Context): Value[] {
  // Only values that could be keys are told apart at once. The others share a group.
  const groups = new Map<unknown, Value[]>();
  return elementsOf(list, budget).filter((element) => {
    budget.spend(STEPS_PER_GROUPING + weightOf(jsonReading(element)));
    const identity = groupOf(celReading(element, budget));
    const group = groups.get(identity) ?? [];
    if (group.some((seen) => equals(seen, element, budget))) return false;
    group.push(element);
    groups.set(identity, group);
    return true;
  });
}

/** `elements`, in the order of the key that each has at its place in `keys`. */
export function sortedBy(elements: readonly Value[], keys: readonly Value[], budget: Budget): Value[] {
  const places = Array.from(elements.keys());
  places.sort((left, right) => {
    budget.spend(STEPS_PER_ELEMENT);
    return compare(keys[left] as Value, keys[right] as Value, budget);
  });
  return places.map((place) => elements[place] as Value);
}

/** The greatest with the sign 1, and the least with -1. */
export function extreme(elements: readonly Value[], sign: 1 | -1, budget: Budget): Value {
  if (elements.length === 0) fail("An empty list has no least or greatest element");
  return elements.reduce((best, element) => (compare(element, best, budget) * sign > 0 ? element : best));
}

function minOrMax(list: List, sign: 1 | -1, budget: Budget): Value {
  const elements = elementsOf(list, budget);
  const found = extreme(elements, sign, budget);
  return elements.some((element) => typeof element === "number") ? Number(numberIn(celReading(found, budget))) : found;
}

export function numbersOf(list: List, name: string, budget: Budget): Value[] {
  return elementsOf(list, budget).map((element) => {
    const value = celReading(element, budget);
    return numberIn(value) === undefined ? fail(`${name} takes numbers, not a ${kindOf(value)}`) : value;
  });
}

const sumOfDoubles = (numbers: readonly Value[]): number =>
  numbers.reduce<number>((total, number) => total + Number(numberIn(number)), 0);

function sum(list: List, { budget }: Context): Value {
  const elements = elementsOf(list, budget).map((element) => celReading(element, budget));
  if (elements.length > 0 && elements.every((element) => element instanceof Duration))
    return new Duration(elements.reduce((total, { nanos }) => total + nanos, 0n));
  const numbers = numbersOf(elements, "sum", budget);
  if (numbers.some((number) => typeof number === "number")) return sumOfDoubles(numbers);
  const total = numbers.reduce<bigint>((total, number) => total + (numberIn(number) as bigint), 0n);
  return numbers.some((number) => number instanceof Uint || (number as bigint) > MAX_INT)
    ? new Uint(total)
    : checkedInt(total);
}

const sizeOfList = (list: List): bigint => BigInt(list.length);
const sizeOfMap = (map: CelMap, { budget }: Context): bigint => BigInt(map.size(budget));

export const LISTS: Definitions = {
  "size(list): int": sizeOfList,
  "(list).size(): int": sizeOfList,
  "size(map): int": sizeOfMap,
  "(map).size(): int": sizeOfMap,

  "lists.range(int): list": (count: bigint, { budget }: Context) => {
    if (count < 0n) fail("lists.range takes a count that is not negative");
    budget.spend(Number(count) * STEPS_PER_ELEMENT);
    return new LazyList(Number(count), BigInt);
  },
  "(list).slice(int, int): list": slice,
  "(list).flatten(): list": (list: List, { budget }: Context) => flatten(list, 1, budget),
  "(list).flatten(int): list": (list: List, depth: bigint, { budget }: Context) => flatten(list, Number(depth), budget),
  "(list).distinct(): list": distinct,
  "(list).reverse(): list": (list: List, { budget }: Context) => elementsOf(list, budget).toReversed(),
  "(list).sort(): list": (list: List, { budget }: Context) => {
    const elements = elementsOf(list, budget);
    return sortedBy(elements, elements, budget);
  },
  "(list).first(): optional_type": (list: List) => new Optional(list.length ? list.at(0) : undefined),
  "(list).last(): optional_type": (list: List) => new Optional(list.length ? list.at(list.length - 1) : undefined),

  "(list).sum(): dyn": sum,
  "(list).min(): dyn": (list: List, { budget }: Context) => minOrMax(list, -1, budget),
  "(list).max(): dyn": (list: List, { budget }: Context) => minOrMax(list, 1, budget),
  "(list).avg(): double": (list: List, { budget }: Context) =>
    sumOfDoubles(numbersOf(list, "avg", budget)) / (list.length || fail("An empty list has no average")),
};
