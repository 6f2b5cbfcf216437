import { fail } from "../values/failure.js";
import { checkedInt, isList, type List, numberIn, Uint, type Value } from "../values/value.js";
import { extreme, numbersOf } from "./lists.js";
import type { Context, Definitions } from "./overloads.js";

/** They take any number of arguments, which a call gathers in a list. */
export const VARIADIC_FUNCTIONS = new Set(["math.greatest", "math.least"]);

const extremeOf = (name: string, sign: 1 | -1): Definitions => ({
  [`${name}(list): dyn`]: (args: List, { budget }: Context) => {
    const first = args.at(0) as Value;
    return extreme(numbersOf(args.length === 1 && isList(first) ? first : args, name, budget), sign, budget);
  },
});

/** An integer is whole already. */
const rounding = (name: string, round: (value: number) => number): Definitions => ({
  [`math.${name}(double): double`]: round,
  [`math.${name}(int|uint): dyn`]: (value: Value) => value,
});

const bitwise = (name: string, operate: (left: bigint, right: bigint) => bigint): Definitions => ({
  [`math.${name}(int, int): int`]: operate,
  [`math.${name}(uint, uint): uint`]: (left: Uint, right: Uint) => new Uint(operate(left.value, right.value)),
});

/** Shifts the 64 bits as they stand, so a sign is not kept. */
function shifting(name: string, shift: (bits: bigint, by: bigint) => bigint): Definitions {
  function shifted(value: bigint, by: bigint): bigint {
    if (by < 0n) fail(`math.${name} takes a count that is not negative`);
    return by >= 64n ? 0n : BigInt.asUintN(64, shift(BigInt.asUintN(64, value), by));
  }
  return {
    [`math.${name}(int, int): int`]: (value: bigint, by: bigint) => BigInt.asIntN(64, shifted(value, by)),
    [`math.${name}(uint, int): uint`]: ({ value }: Uint, by: bigint) => new Uint(shifted(value, by)),
  };
}

export const MATH: Definitions = {
  ...extremeOf("math.greatest", 1),
  ...extremeOf("math.least", -1),
  ...rounding("ceil", Math.ceil),
  ...rounding("floor", Math.floor),
  ...rounding("trunc", Math.trunc),
  ...rounding("round", (value) => Math.sign(value) * Math.round(Math.abs(value))),
  "math.abs(double): double": Math.abs,
  "math.abs(int): int": (value: bigint) => (value < 0n ? checkedInt(-value) : value),
  "math.abs(uint): uint": (value: Uint) => value,
  "math.sign(double): double": Math.sign,
  "math.sign(int): int": (value: bigint) => BigInt(Math.sign(Number(value))),
  "math.sign(uint): uint": ({ value }: Uint) => new Uint(value ? 1n : 0n),
  "math.sqrt(number): double": (value: Value) => Math.sqrt(Number(numberIn(value))),
  "math.isNaN(double): bool": Number.isNaN,
  "math.isFinite(double): bool": Number.isFinite,
  "math.isInf(double): bool": (value: number) => Math.abs(value) === Infinity,
  ...bitwise("bitAnd", (left, right) => left & right),
  ...bitwise("bitOr", (left, right) => left | right),
  ...bitwise("bitXor", (left, right) => left ^ right),
  "math.bitNot(int): int": (value: bigint) => ~value,
  "math.bitNot(uint): uint": ({ value }: Uint) => new Uint(BigInt.asUintN(64, ~value)),
  ...shifting("bitShiftLeft", (bits, by) => bits << by),
  ...shifting("bitShiftRight", (bits, by) => bits >> by),
};
