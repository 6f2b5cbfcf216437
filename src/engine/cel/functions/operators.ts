import { isIn } from "../values/access.js";
import { compare, equals } from "../values/compare.js";
import { fail } from "../values/failure.js";
import { dualBytes } from "../values/from-json.js";
import { Duration, Timestamp } from "../values/time.js";
import {
  checkedInt,
  Dual,
  elementsOf,
  type List,
  MAX_INT,
  MIN_INT,
  numberIn,
  Uint,
  type Value,
  weightOf,
} from "../values/value.js";
import type { Context, Definitions } from "./overloads.js";

type Operation<T> = (left: T, right: T) => T;

/** An unsigned field reads as an `int`, so one that is too large for an `int` keeps the range of a `uint`. */
function intResult(result: bigint, left: bigint, right: bigint): bigint {
  if (left <= MAX_INT && right <= MAX_INT) return checkedInt(result);
  return result < 0n ? checkedInt(result) : new Uint(result).value;
}

/** Numbers of different types may mix, since every number of a Struct is a double, and people write `request.page + 1`. */
function arithmetic(sign: string, onIntegers: Operation<bigint>, onDoubles: Operation<number>): Definitions {
  return {
    [`${sign}(int, int): int`]: (left: bigint, right: bigint) => intResult(onIntegers(left, right), left, right),
    [`${sign}(int|uint, int|uint): uint`]: (left: Value, right: Value) =>
      new Uint(onIntegers(numberIn(left) as bigint, numberIn(right) as bigint)),
    [`${sign}(number, number): double`]: (left: Value, right: Value) =>
      onDoubles(Number(numberIn(left)), Number(numberIn(right))),
  };
}

const ordering = (sign: string, holds: (order: number) => boolean): Definitions => ({
  [`${sign}(raw, raw): bool`]: (left: Value, right: Value, { budget }: Context) => holds(compare(left, right, budget)),
});

// biome-ignore format: one operator to a line
export const OPERATORS: Definitions = {
  ...arithmetic("+", (left, right) => left + right, (left, right) => left + right),
  ...arithmetic("-", (left, right) => left - right, (left, right) => left - right),
  ...arithmetic("*", (left, right) => left * right, (left, right) => left * right),
  ...arithmetic("/", (left, right) => left / (right || fail("division by zero")), (left, right) => left / right),
  ...arithmetic("%", (left, right) => left % (right || fail("modulo by zero")), (left, right) => left % right),
  ...ordering("<", (order) => order < 0),
  ...ordering("<=", (order) => order <= 0),
  ...ordering(">", (order) => order > 0),
  ...ordering(">=", (order) => order >= 0),
  "==(raw, raw): bool": (left: Value, right: Value, { budget }: Context) => equals(left, right, budget),
  "!=(raw, raw): bool": (left: Value, right: Value, { budget }: Context) => !equals(left, right, budget),
  "in(raw, raw): bool": (item: Value, container: Value, { budget }: Context) => isIn(item, container, budget),
  "!(bool): bool": (value: boolean) => !value,
  "-(int): int": (value: bigint) => (value === MIN_INT ? fail("integer overflow") : -value),
  "-(double): double": (value: number) => -value,
  "-(duration): duration": ({ nanos }: Duration) => new Duration(-nanos),
  "+(string, string): string": (left: string, right: string) => left + right,
  "+(bytes, bytes): bytes": (left: Uint8Array, right: Uint8Array) => Buffer.concat([left, right]),
  "+(list, list): list": (left: List, right: List, { budget }: Context) =>
    elementsOf(left, budget).concat(elementsOf(right, budget)),
  "+(timestamp, duration): timestamp": (time: Timestamp, by: Duration) => new Timestamp(time.nanos + by.nanos),
  "+(duration, timestamp): timestamp": (by: Duration, time: Timestamp) => new Timestamp(time.nanos + by.nanos),
  "+(duration, duration): duration": (left: Duration, right: Duration) => new Duration(left.nanos + right.nanos),
  "-(timestamp, duration): timestamp": (time: Timestamp, by: Duration) => new Timestamp(time.nanos - by.nanos),
  "-(timestamp, timestamp): duration": (end: Timestamp, start: Timestamp) => new Duration(end.nanos - start.nanos),
  "-(duration, duration): duration": (left: Duration, right: Duration) => new Duration(left.nanos - right.nanos),
};

/** Two enums join as names, and two bytes fields give what reads as a bytes field. Undefined for other operands. */
export function joinFields(left: Value, right: Value, { budget }: Context): Value | undefined {
  if (!(left instanceof Dual && right instanceof Dual)) return undefined;
  budget.spend(weightOf(left.json) + weightOf(right.json));
  if (left.isEnum && right.isEnum) return `${left.json}${right.json}`;
  const parts = [left.cel(budget), right.cel(budget)];
  if (!parts.every((part) => part instanceof Uint8Array)) return undefined;
  return dualBytes(Buffer.concat(parts).toString("base64"));
}
