// Reaching into lists and maps.
import type { Budget } from "../../../base/budget.js";
import { shorten } from "../../../base/wording.js";
import { identityOf, weightOfKey } from "./built-map.js";
import { equals } from "./compare.js";
import { fail } from "./failure.js";
import { Duration, NANOS } from "./time.js";
import {
  CelMap,
  celReading,
  Dual,
  isList,
  jsonReading,
  kindOf,
  type List,
  NONE,
  Optional,
  type Value,
} from "./value.js";

/** Tries `look` with each reading of the container, and of the key. */
function inEitherReading<T>(
  container: Value,
  key: Value,
  budget: Budget,
  look: (container: Value, key: Value) => T | undefined,
): T | undefined {
  budget.spend(weightOfKey(key));
  let found = look(jsonReading(container), jsonReading(key));
  if (found === undefined && key instanceof Dual) {
    const decoded = celReading(key, budget);
    budget.spend(weightOfKey(decoded));
    found = look(jsonReading(container), decoded);
  }
  if (found !== undefined || !(container instanceof Dual)) return found;
  return inEitherReading(container.cel(budget), key, budget, look);
}

function elementAt(list: List, key: Value): Value | undefined {
  const identity = identityOf(key);
  const index = typeof identity === "bigint" ? Number(identity) : -1;
  return index >= 0 && index < list.length ? list.at(index) : undefined;
}

function partOfDuration({ nanos }: Duration, key: Value): Value | undefined {
  if (key === "seconds") return nanos / NANOS.s;
  return key === "nanos" ? nanos % NANOS.s : undefined;
}

function partOf(container: Value, key: Value): Value | undefined {
  if (container instanceof CelMap) return container.read(key);
  if (container instanceof Duration) return partOfDuration(container, key);
  return isList(container) ? elementAt(container, key) : undefined;
}

function missing(container: Value, key: Value): never {
  const name = shorten(String(identityOf(key) ?? kindOf(key)), 100);
  if (!isList(container) || typeof key === "string") return fail(`No such key: ${name}`);
  return fail(`No such key: the index ${name} is outside a list of ${container.length}`);
}

/** `container.key` and `container[key]`. */
export function select(container: Value, key: Value, budget: Budget): Value {
  if (container instanceof Optional) return selectIfSet(container, key, budget);
  const part = inEitherReading(container, key, budget, partOf);
  return part === undefined ? missing(container, key) : part;
}

/** `container.?key` and `container[?key]`. */
export function selectIfSet(given: Value, key: Value, budget: Budget): Optional {
  const container = given instanceof Optional ? given.value : given;
  if (container === undefined) return NONE;
  if (isList(container)) return new Optional(inEitherReading(container, key, budget, partOf));
  if (kindOf(container) !== "map") return missing(container, key);
  return isSet(container, key, budget) ? new Optional(select(container, key, budget)) : NONE;
}

/** `has(container.key)`. */
export function isSet(given: Value, key: Value, budget: Budget): boolean {
  const container = given instanceof Optional ? (given.value ?? null) : given;
  return (
    inEitherReading(container, key, budget, (map, at) => (map instanceof CelMap && map.isSet(at)) || undefined) === true
  );
}

/** `item in container`. */
export function isIn(item: Value, container: Value, budget: Budget): boolean {
  const list = celReading(container, budget);
  if (isList(list)) {
    for (let index = 0; index < list.length; index++) if (equals(item, list.at(index) as Value, budget)) return true;
    if (list === container) return false;
  }
  if (kindOf(container) !== "map") fail(`no such overload: ${kindOf(item)} in ${kindOf(container)}`);
  return (
    inEitherReading(container, item, budget, (map, key) => (map instanceof CelMap ? map.get(key) : undefined)) !==
    undefined
  );
}
